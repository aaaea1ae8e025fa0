package rules

// groupRules choose how subjects are tested.
var groupRules []Rule
