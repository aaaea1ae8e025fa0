package rules

// spikeRules choose how spike trains are tested.
var spikeRules []Rule
