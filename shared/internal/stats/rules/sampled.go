package rules

// sampledRules choose how sampled signals are tested.
var sampledRules []Rule
