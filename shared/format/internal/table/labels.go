package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// tidyLabels gives whole numbers their plain spelling, and warns of labels that look like slips for each other.
func (t *table) tidyLabels() {
	t.trial.spellWhole()
	if t.channel != nil {
		t.channel.spellWhole()
		t.doubtLookalikes(t.channel)
	}
}

// spellWhole turns labels such as 1.0 and 1.000e+00, as NumPy writes them, into 1, if all are whole numbers.
func (c *column) spellWhole() {
	if c == nil || !slices.ContainsFunc(c.labels, func(label string) bool { return strings.Contains(label, ".") }) {
		return
	}
	var labels []string
	codes, recoded := map[float64]int{}, make([]float64, len(c.labels))
	for i, label := range c.labels {
		v, ok := parseNumber([]byte(label), '.')
		if !ok || v != math.Trunc(v) || math.Abs(v) > 1e15 {
			return
		}
		if _, seen := codes[v]; !seen {
			codes[v], labels = len(labels), append(labels, strconv.FormatInt(int64(v), 10))
		}
		recoded[i] = float64(codes[v])
	}
	for i, code := range c.values {
		if !math.IsNaN(code) {
			c.values[i] = recoded[int(code)]
		}
	}
	c.labels = labels
}

func (t *table) doubtLookalikes(c *column) {
	seen := map[string]string{}
	for _, label := range c.labels {
		look := appearance(label)
		if other, ok := seen[look]; ok && look != "" {
			t.f.Warnf("%+q and %+q in column %s look alike, but are read as two names; if they are one, write them alike", other, label, c.title())
			return
		}
		seen[look] = label
	}
}

// appearance is a label without its case, width, spaces and final point. An
// accented letter counts the same whether it is one character or two.
func appearance(label string) string {
	var look []rune
	for _, c := range strings.TrimRight(strings.Map(plainRune, label), ".") {
		switch {
		case unicode.IsSpace(c):
		case c >= '\u0300' && c <= '\u036f' && len(look) > 0:
			look[len(look)-1] = unicode.ReplacementChar
		case c >= 'à' && c <= 'ɏ':
			look = append(look, unicode.ReplacementChar)
		default:
			look = append(look, c)
		}
	}
	return string(look)
}
