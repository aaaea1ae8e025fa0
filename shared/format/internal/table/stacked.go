package table

import (
	"slices"
	"strings"
)

// namesTheIndex reports whether row i only names the index, as pandas writes under a header of several rows.
func (t *table) namesTheIndex(s shape, i int) bool {
	return i >= 2 && len(t.head[i].cells) == 1 && s.length > 2 && (t.Ragged || t.head[i].length == s.length) &&
		s.covers(t.head[i-1]) && s.covers(t.head[i-2])
}

// stacked tells the repeated names in row at apart by the rows above, as in
// "nose x" and "tail x". It returns the names and the topmost row that they need.
func (t *table) stacked(s shape, at int) (header headRow, top int) {
	header = t.head[at]
	header.cells = slices.Clone(header.cells)
	for top = at; top > 0 && at-top < 3 && hasRepeats(header.cells); top-- {
		above := t.head[top-1]
		if above.line != t.head[top].line-1 || len(above.cells) < 2 {
			break
		}
		group := ""
		for c, name := range header.cells {
			// A merged cell covers the empty ones after it.
			if above.cell(c) != "" {
				group = above.cell(c)
			}
			if sure, _, _ := timeName(name); name != "" && !sure && !named(name, trialNames) {
				header.cells[c] = strings.TrimSpace(group + " " + name)
			}
		}
	}
	if top == at || hasRepeats(header.cells) {
		return t.head[at], at
	}
	// The corner names the levels of the header, not the index under it.
	if len(s.kinds) > 0 && s.kinds[0] == number && counts(t.head[t.first:], 0) && t.head[at].cells[0] != header.cells[0] {
		header.cells[0] = ""
	}
	t.f.Notef("joined %ss %d to %d into names", t.RowWord, t.head[top].line, t.head[at].line)
	return header, top
}

func hasRepeats(names []string) bool {
	names = slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return name == "" })
	return len(slices.Compact(slices.Clone(names))) < len(names)
}
