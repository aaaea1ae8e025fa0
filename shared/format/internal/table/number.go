package table

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Trim removes the spaces and tabs around a cell.
func Trim(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t') {
		b = b[1:]
	}
	for len(b) > 0 && (b[len(b)-1] == ' ' || b[len(b)-1] == '\t') {
		b = b[:len(b)-1]
	}
	return b
}

// clean returns a cell's text without single quotes or white space of any kind around it.
func clean(b []byte) string {
	b = bytes.TrimFunc(b, func(c rune) bool { return unicode.IsSpace(c) || c == '\u200b' || c == '\ufeff' })
	if n := len(b); n > 2 && b[0] == '\'' && b[n-1] == '\'' && b[1] >= '0' && b[1] != '=' && b[1] != '@' {
		b = b[1 : n-1] // PhysioNet and MATLAB quote so
	}
	return string(b)
}

// IsMissing reports whether a cell among numbers marks a gap.
func IsMissing(cell []byte) bool {
	if len(cell) > 32 {
		cell = Trim(cell)
	}
	if len(cell) > 32 {
		return false
	}
	text := strings.ToLower(clean(cell))
	switch text {
	case "", "na", "n/a", "nan", "-nan", "+nan", "nat", "<na>", "null", "none", "missing", "-", "--", "–", "—", "?", ".", "..", "...", "…", ":",
		"#n/a", "#na", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#null!", "#name?", "1.#qnan", "-1.#ind", "-nan(ind)":
		return true
	}
	return strings.HasPrefix(text, "#n/a ") // Bloomberg adds the reason
}

// isMissingLabel is IsMissing among words, where "none" or "-" may be a category.
func isMissingLabel(text string) bool {
	switch text {
	case "", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "<NA>":
		return true
	}
	return false
}

// parseNumber reads a number as people write it, given the decimal mark: with
// thousands separators, a percent or currency sign, a typographic or trailing minus, full-width digits, or as a truth
// value. It may return an infinity.
func parseNumber(cell []byte, mark byte) (float64, bool) {
	if v, ok := parsePlain(Trim(cell), mark); ok {
		return v, true
	}
	if len(cell) > 100 {
		return 0, false
	}
	text, _ := cutSign(clean(cell))
	text = strings.Map(plainRune, text)
	sign := 1.0
	switch {
	case text == "":
		return 0, false
	case text == "true":
		return 1, true
	case text == "false":
		return 0, true
	case text[0] == '-':
		sign, text = -1, text[1:]
	case text[len(text)-1] == '-' && allDigits(text[:1]):
		sign, text = -1, text[:len(text)-1]
	case text[0] == '(' && text[len(text)-1] == ')' && strings.ContainsAny(text, ".,"): // as accountants write it
		sign, text = -1, text[1:len(text)-1]
	case text[0] == '+':
		text = text[1:]
	}
	if text == "inf" || text == "infinity" || text == "∞" {
		return sign * math.Inf(1), true
	}
	text, exponent, scaled := strings.Cut(strings.Replace(text, "d", "e", 1), "e") // Fortran writes 1d-3
	whole, fraction, _ := strings.Cut(text, string(rune(mark)))
	whole, ok := ungroup(whole, mark)
	if !ok || !allDigits(whole+fraction) || scaled && !allDigits(strings.TrimLeft(exponent, "+-")) {
		return 0, false
	}
	if !scaled {
		exponent = "0"
	}
	v, err := strconv.ParseFloat(whole+"."+fraction+"e"+exponent, 64)
	return sign * v, err == nil || math.IsInf(v, 0)
}

// cutSign takes a percent or currency sign off a number, as in 5%, -$3, ($3.50) or 3 €.
func cutSign(text string) (number, sign string) {
	at := strings.IndexFunc(text, func(c rune) bool { return c == '%' || unicode.Is(unicode.Sc, c) })
	if at < 0 {
		return text, ""
	}
	_, size := utf8.DecodeRuneInString(text[at:])
	before, after := strings.TrimRightFunc(text[:at], unicode.IsSpace), strings.TrimSpace(text[at+size:])
	sign = text[at : at+size]
	if after == "" || after == ")" || sign != "%" && strings.Trim(before, "-−+(") == "" {
		return before + after, sign
	}
	return text, ""
}

func plainRune(c rune) rune {
	switch {
	case c >= '！' && c <= '～':
		c += '!' - '！'
	case c == '−' || c == '–':
		return '-'
	case c == '\u00a0' || c == '\u202f' || c == '\u2009':
		return '_' // a space that can only be a thousands separator
	case c == '’':
		return '\''
	}
	return unicode.ToLower(c)
}

// ungroup removes thousands separators, if they stand where they should.
func ungroup(whole string, mark byte) (string, bool) {
	i := strings.IndexAny(whole, ",.' _")
	if i < 0 {
		return whole, true
	}
	groups := strings.Split(whole, whole[i:i+1])
	if whole[i] == mark || i == 0 || i > 3 || whole[0] == '0' || len(groups[len(groups)-1]) != 3 {
		return "", false
	}
	for _, g := range groups[1:] {
		if len(g) != 3 && (len(g) != 2 || whole[i] != ',') { // India groups by two
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

func allDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

type kind byte

const (
	missing kind = iota
	number
	clock
	word
)

func kindOf(cell []byte) kind {
	if _, ok := parseNumber(cell, '.'); ok {
		return number
	}
	if IsMissing(cell) {
		return missing
	}
	if _, ok := parseNumber(cell, ','); ok {
		return number
	}
	if _, ok := parseClock(cell); ok {
		return clock
	}
	return word
}

// IsText reports whether a cell is neither a number, a time nor a gap.
func IsText(cell []byte) bool { return kindOf(cell) == word }
