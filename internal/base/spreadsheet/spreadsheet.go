// Package spreadsheet keeps spreadsheets from running a user's text.
package spreadsheet

import "strings"

// IsFormula reports whether a spreadsheet would take a cell's text for a formula.
func IsFormula(text string) bool { return text != "" && strings.ContainsAny(text[:1], "=+-@\t\r") }

// Inert puts an apostrophe before such text.
func Inert(text string) string {
	if IsFormula(text) {
		return "'" + text
	}
	return text
}
