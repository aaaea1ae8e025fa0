package table

import (
	"io"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// orient turns the table if it has a process in each row.
func (t *table) orient() error {
	s := t.body()
	switch axes := strings.ToLower(t.f.Axes); axes {
	case "sp", "s":
		return nil
	case "ps":
	case "":
		if !t.looksTransposed(s) {
			return nil
		}
		t.f.Notef("read each row as a process, because the table is wider than it is long; --axes sp reads each column as one")
	default:
		if err := array.CheckAxes(t.f); err != nil {
			return err
		}
		return t.f.Errorf("--axes %s does not apply to a table, which is sp, or ps with a process in each row; trials need a column named trial", axes)
	}
	// Titles are the short rows at the top, but spike trains may be short.
	top := 0
	for top < len(t.head)-1 && 2*len(t.head[top].cells) < len(s.kinds) && (!t.events || t.head[top].kinds[len(t.head[top].kinds)-1] == word) {
		top++
	}
	t.noteSkipped(top)
	g, err := t.load(top)
	if err != nil {
		return err
	}
	t.transposed = true
	t.Source = Source{
		Open:     func() (Rows, error) { return &turned{grid: g}, nil },
		MostRows: g.width, MostCells: t.MostCells, Delimiter: t.Delimiter, RowWord: "column",
	}
	return t.readHead()
}

func (t *table) looksTransposed(s shape) bool {
	if s.values <= len(t.head) || t.f.HeaderRow != nil || t.f.TrialColumn != "" {
		return false
	}
	rows := 0
	_ = t.each(0, func(row *Row) (bool, error) { // reading the body reports any error
		if row.Comment == 0 && !isEmpty(row) {
			rows++
		}
		return rows < s.values, nil
	})
	if rows >= s.values {
		return false
	}
	if s.kinds[0] == word && s.values >= len(s.kinds)-1 && s.values > 2*rows {
		return true
	}
	// Names above the columns settle it, however few the rows.
	first := t.firstData(s)
	if first > 0 && first < len(t.head) && s.covers(t.head[first-1]) || first < len(t.head) && len(t.head[first].comment) == s.length {
		return false
	}
	return s.values > 4
}

// grid is a whole table in memory, compactly.
type grid struct {
	text  [][]byte
	ends  [][]uint32
	width int
}

func (t *table) load(top int) (*grid, error) {
	g := &grid{}
	cells := 0
	err := t.each(t.head[top].line, func(row *Row) (bool, error) {
		if row.Comment != 0 || isEmpty(row) {
			return true, nil
		}
		var text []byte
		ends := make([]uint32, 1, len(row.Cells)+1)
		for _, cell := range row.Cells {
			text = append(text, cell...)
			ends = append(ends, uint32(len(text)))
		}
		if len(g.ends) > 0 && len(row.Cells) != g.width && !t.events && !t.Ragged {
			return false, t.errorAt(row.Line, nil, "it has %s, but the rows above have %d", reader.Count(len(row.Cells), "cell"), g.width)
		}
		g.text, g.ends, g.width = append(g.text, text), append(g.ends, ends), max(g.width, len(row.Cells))
		if cells += len(row.Cells); len(g.ends) > mostColumns || g.width*len(g.ends) > sparsest(cells) {
			return false, t.errorAt(row.Line, nil, "there are too many rows, or too unequal ones, for each to be a process")
		}
		return true, nil
	})
	// Above a row of times, the corner names the column of names.
	if err == nil && len(g.ends) > 1 && named(t.head[top].cells[0], channelNames) {
		g.ends[0][0] = g.ends[0][1]
	}
	return g, err
}

// sparsest is the most values that may be made of so many cells by filling in gaps.
func sparsest(cells int) int { return 1<<22 + 16*cells }

// turned reads a grid column by column.
type turned struct {
	*grid
	row Row
}

func (t *turned) Next() (*Row, error) {
	c := t.row.Line
	if c == t.width {
		return nil, io.EOF
	}
	t.row.Line++
	t.row.Cells = t.row.Cells[:0]
	for i, ends := range t.ends {
		var cell []byte
		if c+1 < len(ends) {
			cell = t.text[i][ends[c]:ends[c+1]]
		}
		t.row.Cells = append(t.row.Cells, cell)
	}
	return &t.row, nil
}
