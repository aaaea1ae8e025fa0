package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// The head, from which the layout is judged, ends at either of these.
const (
	headRows  = 1000
	headCells = 1 << 17
	// mostColumns bounds the processes of a table.
	mostColumns = 1 << 17
)

// headRow is a row that holds something.
type headRow struct {
	line int
	// cells has no empty ones at its end; length counts those too.
	cells  []string
	kinds  []kind
	length int
	// comment is the comment just above, and alone says that none precedes it.
	comment []string
	alone   bool
}

func (r headRow) cell(c int) string {
	if c < len(r.cells) {
		return r.cells[c]
	}
	return ""
}

func (r headRow) kind(c int) kind {
	if c < len(r.kinds) {
		return r.kinds[c]
	}
	return missing
}

func texts(cells [][]byte) []string {
	out := make([]string, min(len(cells), mostColumns+1))
	for i := range out {
		out[i] = clean(cells[i])
	}
	for len(out) > 0 && out[len(out)-1] == "" {
		out = out[:len(out)-1]
	}
	return out
}

func (t *table) readHead() error {
	t.head, t.preamble = nil, nil
	var comment []string
	cells, comments, from := 0, 0, 0
	if t.f.HeaderRow != nil && !t.transposed {
		from = *t.f.HeaderRow
	}
	err := t.each(from, func(row *Row) (bool, error) {
		r := headRow{line: row.Line, cells: texts(row.Cells), length: len(row.Cells), comment: comment, alone: comments == 1}
		if len(t.preamble) < preambleLines && len(r.cells) <= 16 {
			t.preamble = append(t.preamble, r)
		}
		if row.Comment != 0 && row.Line != from {
			if comment, comments = r.cells, comments+1; row.Comment == '%' && t.Delimiter == ' ' {
				comment = nil
			}
			return true, nil
		}
		if len(r.cells) > 0 {
			for _, cell := range r.cells {
				r.kinds = append(r.kinds, kindOf([]byte(cell)))
			}
			t.head, cells, comment = append(t.head, r), cells+len(r.cells), nil
		}
		return len(t.head) < headRows && (cells < headCells || len(t.head) < 8), nil
	})
	if err == nil && from > 0 && (len(t.head) == 0 || t.head[0].line != from) {
		return t.f.Errorf("--header-row: %s %d holds nothing", t.RowWord, from)
	}
	if err == nil && len(t.head) == 0 {
		return t.f.Errorf("it holds no data")
	}
	return err
}

// shape is what the body of a table looks like.
type shape struct {
	// kinds has the usual kind of each column, and length the usual number of cells.
	kinds  []kind
	length int
	// values counts the columns of numbers or times.
	values int
}

func shapeOf(rows []headRow) shape {
	var votes [][4]int
	lengths := map[int]int{}
	var s shape
	for _, r := range rows {
		for c, k := range r.kinds {
			if c == len(votes) {
				votes = append(votes, [4]int{})
			}
			votes[c][k]++
		}
		if lengths[r.length]++; lengths[r.length] > lengths[s.length] {
			s.length = r.length
		}
	}
	for _, v := range votes {
		k := missing
		switch {
		case v[clock] > 0 && v[clock] >= v[number] && v[clock] >= v[word]:
			k = clock
		case v[number] > 0 && v[number] >= v[word]:
			k = number
		case v[word] > 0:
			k = word
		}
		if s.kinds = append(s.kinds, k); k == number || k == clock {
			s.values++
		}
	}
	return s
}

// body is the shape of the later rows of the head, which are past any titles.
func (t *table) body() shape { return shapeOf(t.head[len(t.head)/2:]) }

// count says how many of the columns of values hold a value in r, and how many text.
func (s shape) count(r headRow) (values, text int) {
	for c, k := range r.kinds[:min(len(r.kinds), len(s.kinds))] {
		switch {
		case s.kinds[c] != number && s.kinds[c] != clock:
		case k == word, k == clock && s.kinds[c] == number && couldBeName(r.cells[c]):
			text++
		case k != missing:
			values++
		}
	}
	return values, text
}

// couldBeName reports whether a time, such as 5 min or 2020Q1, may as well name a column of numbers.
func couldBeName(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsLetter) && !strings.Contains(cell, ":")
}

// isBlank reports whether r has only gaps in the columns of values.
func (s shape) isBlank(r headRow) bool {
	for c, k := range s.kinds {
		if (k == number || k == clock) && isLabel(r.cell(c)) && (r.kind(c) != missing || r.cell(c)[0] != '#') {
			return false
		}
	}
	return s.values > 0
}

// covers reports whether r has enough cells to be the header rather than a title.
func (s shape) covers(r headRow) bool {
	used, filled := 0, 0
	for c, k := range s.kinds {
		if k != missing {
			if used++; r.cell(c) != "" {
				filled++
			}
		}
	}
	return filled >= 2 && 2*filled >= used || filled == used ||
		filled > 0 && r.cells[0] == "" && (filled == used-1 || filled == used-2 && r.cells[1] == "" && s.kinds[1] != missing) ||
		len(r.cells) >= 2 && r.length == s.length-1
}

// firstData finds the first row of data, or returns len(t.head).
func (t *table) firstData(s shape) int {
	if s.values == 0 {
		return t.firstWords(s)
	}
	first := -1
	for i, r := range t.head {
		values, text := s.count(r)
		full := 2*values > s.values && (t.Ragged || t.events || r.length >= s.length)
		switch {
		case text > 0 && values == 0 && s.covers(r):
			first = -1 // what looked like data was part of a preamble
		case text > 0 || values == 0 && (len(r.cells) < s.length || slices.ContainsFunc(r.cells, isLabel)):
		case first < 0 && full:
			return i
		case full:
			return first
		case first < 0 && (i > 0 || t.Ragged || t.events || r.length >= s.length):
			first = i
		}
	}
	if first < 0 {
		return len(t.head)
	}
	return first
}

func isLabel(cell string) bool { return !isMissingLabel(cell) }

// firstWords is firstData for a table of words alone, whose names are the words that never recur.
func (t *table) firstWords(s shape) int {
	top := max(0, slices.IndexFunc(t.head, s.covers))
	for _, r := range t.head[top+1:] {
		for c, cell := range r.cells {
			if cell != "" && cell == t.head[top].cell(c) {
				return top
			}
		}
	}
	return top + 1
}

// isDirty tells a row of data with text in it from a header with numbers in it.
func (t *table) isDirty(s shape, i int) bool {
	r := t.head[i]
	values, text := s.count(r)
	switch {
	case !t.Ragged && r.length < s.length:
		return false
	case values == 0:
		// A row without a value is data if a header stands above it, and it has gaps or labels as data does.
		above := i - 1
		for above >= 0 && s.isBlank(t.head[above]) {
			above--
		}
		return above >= 0 && s.covers(t.head[above]) && (s.isBlank(r) || t.hasKnownLabel(s, i) ||
			namesSpikes(t.head[above].cells) && !isUnits(r) && !namesSpikes(r.cells))
	}
	if i > 0 && s.covers(t.head[i-1]) {
		return true
	}
	for c, cell := range r.cells {
		if sure, doubtful, _ := timeName(cell); sure || doubtful || named(cell, trialNames) || named(cell, channelNames) {
			return false
		}
		if r.kinds[c] == clock || r.kinds[c] == number && !allDigits(cell) {
			return true
		}
	}
	return text < values && !t.isFractional(i, 0)
}

func namesSpikes(cells []string) bool {
	return slices.Equal(cells, []string{"unit", "time"}) || slices.Equal(cells, []string{"time"})
}

// hasKnownLabel reports whether a word in a column of labels comes again below row i.
func (t *table) hasKnownLabel(s shape, i int) bool {
	for c, k := range s.kinds {
		if cell := t.head[i].cell(c); k == word && cell != "" && cell != "-" && !named(cell, channelNames) &&
			slices.ContainsFunc(t.head[i+1:], func(r headRow) bool { return r.cell(c) == cell && slices.Contains(r.kinds, number) }) {
			return !slices.ContainsFunc(t.head[i+1:], func(r headRow) bool { return slices.Equal(r.cells, t.head[i].cells) })
		}
	}
	return false
}

// isFractional reports whether, below row i, nearly all numbers in the columns from one on have decimals.
func (t *table) isFractional(i, from int) bool {
	numbers, whole := 0, 0
	for _, r := range t.head[i+1 : min(i+50, len(t.head))] {
		for c := from; c < len(r.cells); c++ {
			if r.kinds[c] == number {
				if numbers++; allDigits(strings.TrimPrefix(r.cells[c], "-")) {
					whole++
				}
			}
		}
	}
	return numbers > 0 && 5*whole <= numbers
}

// isNumbering reports whether the first row of data is a header of 0, 1, 2, …,
// as pandas writes, or of 1, 2, 3, …. It warns if other numbers may be names.
func (t *table) isNumbering() bool {
	cells, from := t.head[t.first].cells, 0
	if cells[0] == "" {
		from = 1
	}
	var numbers []int
	for _, cell := range cells[from:] {
		n, err := strconv.Atoi(cell)
		if err != nil || n < 0 || len(numbers) > 0 && n <= numbers[len(numbers)-1] {
			return false
		}
		numbers = append(numbers, n)
	}
	counts := numbers[0] <= 1 && numbers[len(numbers)-1] == numbers[0]+len(numbers)-1
	switch rest := t.head[t.first+1:]; {
	case from == 1 && len(rest) > 0 && rest[0].cells[0] != "" && (counts || rises(rest, 0)):
		return true
	case len(cells) < 2 || !t.isFractional(t.first, from) || rises(t.head[t.first:min(t.first+4, len(t.head))], 0):
		return false
	case !counts && len(cells) > 2:
		t.f.Warnf("%s %d has only whole numbers, unlike the rest; if they are names, give --header-row %[2]d", t.RowWord, t.head[t.first].line)
	}
	return counts
}

// isUnitsUnder reports whether row r gives the units of the names in the row above.
func isUnitsUnder(above, r headRow) bool {
	for c, name := range above.cells {
		if sure, _, _ := timeName(name); sure && r.cell(c) != "" && isUnit(r.cell(c)) {
			return true
		}
	}
	return isUnits(r)
}

func isUnits(r headRow) bool {
	known, filled := 0, 0
	for _, cell := range r.cells {
		if cell != "" {
			if filled++; isUnit(cell) {
				known++
			}
		}
	}
	return 2*known > filled && !slices.Contains(r.kinds, clock)
}

// findHeader finds the names, the units and the first row of data.
func (t *table) findHeader() error {
	s := t.body()
	// Units may have numbers for names, which says nothing of the other rows.
	if c := slices.Index(t.head[0].cells, "unit"); c >= 0 && c < len(s.kinds) && s.kinds[c] != word && s.kinds[c] != missing && s.values > 1 {
		s.kinds[c], s.values = word, s.values-1
	}
	var header, units headRow
	switch given := t.f.HeaderRow; {
	case given == nil || t.transposed:
		header, units = t.guessHeader(s)
	case *given > 0:
		header, t.first = t.head[0], 1
		if len(t.head) > 2 && s.values > 0 {
			if values, _ := s.count(t.head[1]); values == 0 && slices.Contains(t.head[1].kinds, word) {
				units, t.first = t.head[1], 2
			}
		}
	case s.values > 0:
		t.first = t.firstData(s)
		for t.first > 0 && t.isDirty(s, t.first-1) {
			t.first--
		}
		t.noteSkipped(t.first)
	}
	if t.first >= len(t.head) {
		return t.f.Errorf("it holds no rows of data")
	}
	return t.makeColumns(header, units)
}

func (t *table) guessHeader(s shape) (header, units headRow) {
	if header, units, ok := t.instrumentHeader(); ok {
		return header, units
	}
	t.first = t.firstData(s)
	for t.first > 0 && t.isDirty(s, t.first-1) {
		t.first--
	}
	at := t.first - 1
	indexed := t.namesTheIndex(s, at)
	if indexed {
		at--
	}
	isHeader := func(i int) bool {
		return i >= 0 && s.covers(t.head[i]) && (t.Delimiter != ' ' || t.events || t.head[i].length <= s.length)
	}
	switch {
	case t.first == len(t.head):
		return header, units
	case isHeader(at-1) && isUnitsUnder(t.head[at-1], t.head[at]):
		units, at = t.head[at], at-1
	case isHeader(at):
		if header, top := t.stacked(s, at); top < at || indexed {
			if t.noteSkipped(top); indexed {
				header.cells = append([]string{t.head[at+1].cells[0]}, header.cells[1:]...)
			}
			return header, units
		}
		if isHeader(at-1) && !slices.Contains(t.head[at-1].kinds, number) && t.head[at-1].line == t.head[at].line-1 {
			t.f.Warnf("took %s %d for the names, and %[1]s %[3]d for a title; --header-row chooses another", t.RowWord, t.head[at].line, t.head[at-1].line)
		}
	case t.isNumbering():
		at, t.first = t.first, t.first+1
		t.f.Notef("took the column numbers in %s %d for names; --header-row 0 reads them as data", t.RowWord, t.head[at].line)
	default:
		if at >= 0 && t.Delimiter == ' ' && t.head[at].length > s.length {
			t.f.Warnf("line %d has %d words for %s, so it was not taken for their names; put names that have spaces in quotes",
				t.head[at].line, t.head[at].length, reader.Count(s.length, "column"))
		}
		t.noteSkipped(t.first)
		return t.commentHeader(s), units
	}
	t.noteSkipped(at)
	return t.head[at], units
}

func (t *table) noteSkipped(rows int) {
	if rows > 0 {
		t.f.Notef("skipped %s above the table", reader.Count(rows, t.RowWord))
	}
}

var proseWords = set("the of and for from by is are in with this my some data file comment comments test example columns generated exported recording")

// commentHeader takes the names from a comment just above the data, where NumPy's savetxt puts them.
func (t *table) commentHeader(s shape) headRow {
	r := t.head[t.first]
	if len(r.comment) != s.length || s.length < 2 || t.Delimiter == ' ' && !r.alone {
		return headRow{}
	}
	for _, name := range r.comment {
		if !IsText([]byte(name)) || strings.ContainsAny(name, ":=") || strings.HasSuffix(name, ".") ||
			len(words(name)) > 3 || proseWords[strings.ToLower(name)] {
			return headRow{}
		}
	}
	t.f.Notef("took the names from the comment above the data; --header-row 0 ignores it")
	return headRow{cells: r.comment, length: len(r.comment)}
}

func (t *table) makeColumns(header, units headRow) error {
	data := t.head[t.first:]
	s := shapeOf(data)
	width := max(len(header.cells), min(len(s.kinds), s.length))
	t.hasHeader, t.usualLength = header.cells != nil, s.length
	switch {
	case t.Ragged || t.events && !t.hasHeader:
		width = max(width, len(s.kinds))
	case t.hasHeader && header.length == width-1 && (s.kinds[0] != number || rises(data, 0)):
		// R leaves out the name of its column of row names.
		header.cells = append([]string{""}, header.cells...)
	case t.hasHeader:
		width = min(width, header.length)
	default:
		width = s.length
	}
	if width > mostColumns {
		return t.f.Errorf("the table has more than the limit of %d columns; if each row is a process, give --axes ps", mostColumns)
	}
	for c := range width {
		col := &column{index: c, name: header.cell(c), unit: strings.Trim(units.cell(c), "()[] ")}
		if c < len(s.kinds) {
			col.kind = s.kinds[c]
		}
		if col.kind == number {
			col.sign = signIn(data, c)
			col.unit = cmp.Or(col.unit, col.sign)
		}
		if col.unit == "-" {
			col.unit = ""
		}
		t.columns = append(t.columns, col)
	}
	return nil
}

// signIn is the percent or currency sign that most of the first numbers in column c have, or "".
func signIn(rows []headRow, c int) string {
	votes, best := map[string]int{}, ""
	for _, r := range rows[:min(len(rows), 50)] {
		if r.kind(c) == number {
			_, sign := cutSign(r.cell(c))
			votes[sign]++
			if votes[sign] > votes[best] {
				best = sign
			}
		}
	}
	return best
}
