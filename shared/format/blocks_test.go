package format_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"
)

// compareWithPlainReading checks the reading in parallel blocks against the
// reading row by row, which naming an encoding brings about.
func compareWithPlainReading(t *testing.T, flags, text string) {
	t.Helper()
	if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return
	}
	outcome := func(flags string) string {
		d, err := read(t, flags, "t", "t", text)
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(spell(d), d.Notes, d.Warnings)
	}
	if fast, plain := outcome(flags), outcome(flags+" encoding=utf-8"); fast != plain && !strings.Contains(plain, "does not apply") {
		t.Fatalf("%q with %q\n in blocks: %s\nrow by row: %s", text, flags, fast, plain)
	}
}

func TestBlocksAgreeWithRows(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	pick := func(items ...string) string { return items[r.IntN(len(items))] }
	for range 250 {
		delimiter, end := pick(",", ";", "\t", " ", "  ", ", "), pick("\n", "\r\n", " \n")
		rarity := 1 + r.IntN(300)
		names := []string{pick("trial", "a"), pick("when", "b"), pick("label", "c"), "d"}[r.IntN(4):]
		text := strings.Join(names, delimiter) + end
		for i := range 120 {
			var cells []string
			for _, name := range names {
				cell, ok := map[string]string{
					"trial": fmt.Sprint(i / 50), "when": fmt.Sprintf("2024-01-31T10:%02d:%02d", i/60, i%60), "label": pick("up", "down", "NA", "mean"),
					"a": fmt.Sprint(r.IntN(3)), "b": fmt.Sprint(r.IntN(2)),
				}[name]
				if !ok {
					cell = fmt.Sprint(r.IntN(3) - 1 + i/100*r.IntN(1e6))
				}
				if name == "d" && i > 70 && rarity%2 == 0 {
					cell = fmt.Sprint(r.NormFloat64())
				}
				if r.IntN(rarity) == 0 {
					cell = pick("", "NaN", `"1"`, "\"2\n\"", "#N/A", " 3 ", "+4", "1e2")
				}
				cells = append(cells, cell)
			}
			if text += strings.Join(cells, delimiter) + end; r.IntN(rarity) == 0 {
				text += pick("", "# note", strings.Repeat(delimiter, len(names)-1)) + end
			}
		}
		compareWithPlainReading(t, pick("", "", "empty-rows=gap", "processes=d"), strings.TrimSuffix(text, pick("", end)))
	}
}
