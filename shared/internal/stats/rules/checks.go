package rules

// checkRules examine the links that were found.
var checkRules []Rule
