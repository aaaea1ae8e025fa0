package rules

// cleaningRules act on the data before any estimate.
var cleaningRules []Rule
