package table

import (
	"bytes"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// mostSymbols bounds the categories of a process. A column with more holds labels.
const mostSymbols = 1024

// column is a column of the table, and what has been read of it.
type column struct {
	index int
	// name is as in the file, and process as in the recording.
	name, process, unit string
	kind                kind
	role                role
	// values holds numbers, seconds, or indices into labels. NaN is a gap.
	values []float64
	// monthFirst holds the other reading of a column of dates.
	monthFirst []float64
	hasDate    bool
	labels     []string
	codes      map[string]int
	// numeric is the kind being number, in a column that is not made of labels.
	numeric bool
	// sign is the percent or currency sign of its numbers, if any.
	sign string
	// mostLabels bounds the labels of a column that may be a signal, if not mostSymbols.
	mostLabels int
}

func (c *column) take(r role) {
	if c != nil {
		c.role = r
	}
}

func (c *column) title() string {
	if c.name == "" {
		return strconv.Itoa(c.index + 1)
	}
	return strconv.Quote(c.name)
}

// lineRun says that from a row on, rows follow the file's lines from a line on.
type lineRun struct{ row, line int }

// line returns the line on which a row was read.
func (t *table) line(row int) int {
	run := t.lines[sort.Search(len(t.lines), func(i int) bool { return t.lines[i].row > row })-1]
	return run.line + row - run.row
}

func isEmpty(row *Row) bool {
	for _, cell := range row.Cells {
		if len(Trim(cell)) > 0 {
			return false
		}
	}
	return true
}

// bodyReader streams the rows of data into the columns.
type bodyReader struct {
	*table
	used []*column
	// need is the number of cells that a row must have.
	need, cells int
	// held are rows whose meaning depends on whether more data follows:
	// empty ones, and totals.
	held                 []Row
	heldGaps, heldBlanks int
	gaps, skipped        int
}

func (t *table) readBody() error {
	b := &bodyReader{table: t}
	for _, c := range t.columns {
		if c.role == trialRole || c.role == channelRole {
			c.kind = word
		} else if c.role == timeRole && c.kind != clock {
			c.kind = number
		}
		// A bare number among percentages may be a fraction, so such a column needs the careful path.
		c.numeric = c.kind == number && c.sign != "%"
		if c.role != unused {
			b.used = append(b.used, c)
		}
		if (c.name != "" || c.kind != missing) && !t.mayBeLeftOut(c) {
			b.need = c.index + 1
		}
	}
	if t.Ragged || t.events && t.channel == nil && t.Delimiter != ' ' {
		b.need = 0
	}
	done, err := b.readColumns()
	if !done && err == nil {
		err = b.readRows()
	}
	if err != nil {
		return err
	}
	if t.rows == 0 {
		return t.f.Errorf("it holds no rows of data")
	}
	if len(b.held) > 0 {
		t.f.Notef("left out the summary or remarks below the table, from %s %d on", t.RowWord, b.held[0].Line)
	}
	if b.gaps > 0 && t.f.EmptyRows == "" {
		t.f.Warnf("took %s of empty cells for missing samples; --empty-rows skip joins the rows around them", reader.Count(b.gaps, t.RowWord))
	}
	if b.skipped > 0 && t.f.EmptyRows == "" && t.time == nil && !t.events {
		t.f.Notef("skipped %s; --empty-rows gap takes them for missing samples", reader.Count(b.skipped, "blank "+t.RowWord))
	}
	return nil
}

// mayBeLeftOut reports whether rows may end before a column, as some programs write an empty last one.
func (t *table) mayBeLeftOut(c *column) bool {
	return c.index >= max(2, t.usualLength) && t.Delimiter != ' ' && (c.role == signal || c.role == unused || c.role == groupRole)
}

func (b *bodyReader) readRows() error {
	capacity := min(b.MostRows, b.MostCells/len(b.columns)+1)
	if b.f.Peek {
		capacity, b.Blocks = min(capacity, reader.PeekSamples), nil
	}
	if err := b.f.Reserve(float64(capacity)*float64(len(b.used)), reader.ReadFewer); err != nil {
		return err
	}
	for _, c := range b.used {
		// Large slices all begin on a page, so unstaggered columns would compete for one set of the cache.
		stagger := min(c.index%64*8, capacity/8)
		c.values = make([]float64, stagger, stagger+capacity)
		adviseHugePages(c.values)
		c.values = c.values[stagger:]
		if c.kind == clock {
			c.monthFirst = make([]float64, 0, capacity)
		}
	}
	// Rows of bare separators just below the header are gaps like any others.
	from := b.head[b.first].line
	if b.first > 0 && b.hasHeader {
		from = b.head[b.first-1].line + 1
	}
	if b.Blocks != nil {
		return b.readBlocks(from)
	}
	return b.each(from, func(row *Row) (bool, error) {
		err := b.visit(row)
		if b.rows > capacity && err == nil { // a workbook does not say how many rows it has
			err = b.f.Reserve(float64(len(b.used)), reader.ReadFewer)
		}
		return !b.f.Peek || b.rows < reader.PeekSamples-1, err
	})
}

func (b *bodyReader) visit(row *Row) error {
	switch {
	case row.Comment != 0:
		return nil
	case isEmpty(row):
		gap := b.f.EmptyRows == "gap" || b.f.EmptyRows == "" && len(row.Cells) > 0
		if gap && b.time == nil && b.trial == nil && b.channel == nil && !b.events {
			b.heldGaps++
		} else if b.rows > 0 {
			b.heldBlanks++
		}
		return nil
	case b.rows > 1 && len(b.held) < 16 && b.beginsSummary(row):
		held := Row{Line: row.Line}
		for _, cell := range row.Cells {
			held.Cells = append(held.Cells, bytes.Clone(cell))
		}
		b.held = append(b.held, held)
		return nil
	}
	if b.heldGaps+b.heldBlanks+len(b.held) > 0 {
		if err := b.release(row.Line); err != nil {
			return err
		}
	}
	return b.add(row)
}

// beginsSummary reports whether a row, which is not empty, is a line of text
// or begins with a word such as Total.
func (b *bodyReader) beginsSummary(row *Row) bool {
	c := 0
	for len(row.Cells[c]) == 0 {
		c++
	}
	cell := row.Cells[c]
	if len(row.Cells) == 1 && b.need > 1 && b.columns[0].kind != word && cell[0] >= 'A' && IsText(cell) {
		return true
	}
	if c >= min(4, len(b.columns)) || !isSummary(cell) {
		return false
	}
	// A word that comes twice is a label.
	_, known := b.columns[c].codes[string(cell)]
	return !known && !slices.ContainsFunc(b.held, func(h Row) bool { return c < len(h.Cells) && bytes.Equal(h.Cells[c], cell) })
}

func isSummary(cell []byte) bool {
	var lower [12]byte
	if len(cell) < 2 || len(cell) > len(lower) || cell[0] < 'A' {
		return false
	}
	cell = bytes.TrimRight(cell, ":. ")
	for i, c := range cell {
		lower[i] = c | 0x20
	}
	return summaryNames[string(lower[:len(cell)])]
}

// release adds the held rows, now that data has followed them.
func (b *bodyReader) release(line int) error {
	for i := range b.held {
		if err := b.add(&b.held[i]); err != nil {
			return err
		}
	}
	empty := Row{Cells: make([][]byte, b.need)}
	for empty.Line = line - b.heldGaps; empty.Line < line; empty.Line++ {
		if err := b.add(&empty); err != nil {
			return err
		}
		b.cells -= b.need
	}
	b.gaps, b.skipped = b.gaps+b.heldGaps, b.skipped+b.heldBlanks
	b.held, b.heldGaps, b.heldBlanks = nil, 0, 0
	return nil
}

func (b *bodyReader) add(row *Row) error {
	cells := row.Cells
	if len(cells) > len(b.columns) && isRemark(cells[len(b.columns):]) {
		cells = cells[:len(b.columns)]
	}
	if len(cells) < b.need || len(cells) > len(b.columns) && !isEmpty(&Row{Cells: cells[len(b.columns):]}) {
		return b.wrongLength(row)
	}
	if b.cells += len(cells); b.rows*len(b.used) > sparsest(b.cells) {
		return b.errorAt(row.Line, nil, "the table is almost all empty")
	}
	for _, c := range b.used {
		var cell []byte
		if c.index < len(cells) {
			cell = cells[c.index]
		}
		if c.numeric {
			if v, ok := parsePlain(cell, b.mark); ok {
				c.values = append(c.values, v)
				continue
			}
		}
		if err := b.addCell(c, cell, row); err != nil {
			return err
		}
	}
	b.count(row.Line, 1)
	return nil
}

// isRemark reports whether the cells after a row's last are a comment, as LabChart adds.
func isRemark(cells [][]byte) bool {
	i := slices.IndexFunc(cells, func(cell []byte) bool { return len(Trim(cell)) > 0 })
	return i >= 0 && Trim(cells[i])[0] == '#' && !IsMissing(cells[i])
}

// count records that so many rows were read, from a line on.
func (b *bodyReader) count(line, rows int) {
	if n := len(b.lines); n == 0 || b.lines[n-1].line+b.rows-b.lines[n-1].row != line {
		b.lines = append(b.lines, lineRun{b.rows, line})
	}
	b.rows += rows
}

func (b *bodyReader) wrongLength(row *Row) error {
	advice := "is the file cut short? Leave a cell empty, or write NaN, to mark a gap"
	switch {
	case len(row.Cells) > b.need && b.Delimiter == ',':
		advice = "if its numbers have commas in them, put them in quotes or separate the cells with semicolons"
	case len(row.Cells) > b.need:
		advice = "check the row, or name the delimiter with --delimiter"
	case b.Delimiter == ' ':
		advice = "where spaces separate the cells, an empty one needs NaN"
	}
	return b.errorAt(row.Line, nil, "it has %s, but the table has %s; %s", reader.Count(len(row.Cells), "cell"), reader.Count(len(b.columns), "column"), advice)
}

// addCell is the path of every cell but a plain number.
func (b *bodyReader) addCell(c *column, cell []byte, row *Row) (err error) {
	if c.kind == missing && !IsMissing(cell) {
		if c.kind = kindOf(cell); c.kind == clock {
			c.kind = word
		}
		_, c.sign = cutSign(clean(cell))
		c.numeric = c.kind == number && c.sign != "%"
	}
	v := math.NaN()
	switch c.kind {
	case word:
		v = c.code(cell)
	case clock:
		m, ok := parseClock(cell)
		if !ok && !IsMissing(cell) {
			return b.errorAt(row.Line, c, "%q is not a date or a time; --time-column none ignores the column", shorten(cell))
		} else if !ok {
			m.dayFirst, m.monthFirst = v, v
		}
		v, c.monthFirst, c.hasDate = m.dayFirst, append(c.monthFirst, m.monthFirst), c.hasDate || m.hasDate
	case number:
		v, err = b.number(c, cell, row)
	}
	c.values = append(c.values, v)
	return err
}

// code returns the index of a label, or NaN for a gap.
func (c *column) code(cell []byte) float64 {
	code, ok := c.codes[string(Trim(cell))]
	if ok {
		return float64(code)
	}
	text := clean(cell)
	if isMissingLabel(text) && (text == "" || c.role != channelRole) || (c.role == signal || c.role == groupRole) && len(c.labels) > max(mostSymbols, c.mostLabels) {
		return math.NaN()
	}
	if code, ok = c.codes[text]; !ok {
		if c.codes == nil {
			c.codes = map[string]int{}
		}
		code, c.codes[text], c.labels = len(c.labels), len(c.labels), append(c.labels, unguard(text))
	}
	return float64(code)
}

func (b *bodyReader) number(c *column, cell []byte, row *Row) (float64, error) {
	if at := bytes.Index(cell, []byte(" #")); at > 0 && c.index == len(b.columns)-1 && len(Trim(cell[:at])) > 0 {
		cell = cell[:at] // a comment follows the row
	}
	if b.mark == 0 && bytes.ContainsAny(cell, ".,．，") && kindOf(cell) == number {
		if err := b.findMark(c, cell, row.Line); err != nil {
			return 0, err
		}
	}
	mark := b.mark
	if mark == 0 {
		mark = '.'
	}
	v, ok := parseNumber(cell, mark)
	_, sign := cutSign(clean(cell))
	switch {
	case ok && v != 0 && sign != c.sign && (sign == "%" || c.sign == "%" || sign != "" && c.sign != ""):
		return 0, b.errorAt(row.Line, c, "%q is not in the unit of the other cells; write all with the same sign, or all without", shorten(cell))
	case ok && math.IsInf(v, 0):
		return 0, b.errorAt(row.Line, c, "%q is infinite; leave the cell empty to mark a gap", shorten(cell))
	case ok:
		return v, nil
	case IsMissing(cell):
		return math.NaN(), nil
	case kindOf(cell) == number:
		return 0, b.errorAt(row.Line, c, "%q is not a number with a decimal %s, as the others are; write all alike, or check --decimal",
			shorten(cell), map[byte]string{'.': "point", ',': "comma"}[mark])
	case c.name == clean(cell):
		return 0, b.errorAt(row.Line, nil, "the header is repeated here; give joined recordings as separate files, or tell them apart in a column named trial")
	case c.role == timeRole:
		return 0, b.errorAt(row.Line, c, "%q is not a number, a date or a time; --time-column none ignores the column", shorten(cell))
	case b.rows == 0 && !b.hasHeader:
		return 0, b.errorAt(row.Line, c, "%q is not a number; if this row holds the names, give --header-row %d", shorten(cell), row.Line)
	}
	return 0, b.errorAt(row.Line, c, "%q is not a number; leave the cell empty to mark a gap", shorten(cell))
}

// findMark looks ahead for a number that only one decimal mark explains.
func (b *bodyReader) findMark(c *column, cell []byte, line int) error {
	err := b.each(line, func(row *Row) (bool, error) {
		for _, c := range b.used {
			if row.Comment == 0 && c.kind == number && c.index < len(row.Cells) {
				_, point := parseNumber(row.Cells[c.index], '.')
				if _, comma := parseNumber(row.Cells[c.index], ','); point != comma {
					b.mark = map[bool]byte{true: '.', false: ','}[point]
					return false, nil
				}
			}
		}
		return true, nil
	})
	switch {
	case err != nil:
		return err
	case b.mark == ',':
		b.f.Notef("read the numbers with a decimal comma")
	case b.mark == 0 && slices.Contains(cell, ','):
		return b.errorAt(line, c, "the comma in %q may mark decimals or thousands; give --decimal comma for the first, or --decimal point for the second", shorten(cell))
	case b.mark == 0:
		if b.mark = '.'; b.Delimiter == ';' {
			b.f.Warnf("took the point in %q for a decimal point; if it marks thousands, give --decimal comma", shorten(cell))
		}
	}
	return nil
}
