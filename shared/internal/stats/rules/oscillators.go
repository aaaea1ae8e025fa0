package rules

// oscillatorRules choose how oscillators are tested.
var oscillatorRules []Rule
