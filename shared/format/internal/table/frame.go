package table

import (
	"context"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// FrameFlags are the options that apply to a table that is stored by column.
var FrameFlags = []string{"spike-times", "time-column", "trial-column", "dates", "calendar", "row-order"}

// Frame is a table that is stored by column, such as a DataFrame or a Parquet file.
type Frame struct {
	Rows    int
	Columns []Column
}

// Column is a column of a Frame.
type Column struct {
	Name string
	// Index marks a level of a DataFrame's index, which may hold times or trials but never a signal.
	Index bool
	// Load returns at least so many of the first values, with NaN for an empty cell.
	Load func(rows int) ([]float64, error)
	// Spell appends the text that a value stands for. It is nil in a column of numbers.
	Spell func(text []byte, v float64) []byte

	loaded []float64
}

func (c *Column) load(rows int) (err error) {
	if len(c.loaded) < rows {
		c.loaded, err = c.Load(rows)
	}
	return err
}

func (c *Column) cell(text []byte, row int) []byte {
	switch v := c.loaded[row]; {
	case c.Spell != nil && math.IsNaN(v):
		return text
	case c.Spell != nil:
		return c.Spell(text, v)
	case v == math.Trunc(v) && math.Abs(v) < 1e19:
		return strconv.AppendFloat(text, v, 'f', 0, 64) // trials and units are known by whole numbers without an exponent
	default:
		return strconv.AppendFloat(text, v, 'g', -1, 64)
	}
}

// ReadFrame reads a frame by the rules of any other table.
func ReadFrame(ctx context.Context, f *reader.File, frame *Frame) (*series.Data, error) {
	if frame.Rows <= 0 || len(frame.Columns) == 0 {
		return nil, f.Errorf("it holds no data")
	}
	f.HeaderRow, f.Decimal = new(1), "point"
	d, err := Read(ctx, f, Source{
		Open: func() (Rows, error) {
			return &frameRows{Frame: frame, row: Row{Cells: make([][]byte, len(frame.Columns))}}, nil
		},
		MostRows: frame.Rows + 1, MostCells: (frame.Rows + 1) * len(frame.Columns), RowWord: "row", frame: frame,
	})
	if err != nil {
		return nil, err
	}
	var signals []int
	for p, name := range d.Names {
		named := func(index bool) bool {
			return slices.ContainsFunc(frame.Columns, func(c Column) bool { return c.Name == name && c.Index == index })
		}
		if named(true) && !named(false) {
			f.Warnf("the DataFrame's index %q reads as neither times nor trials, so the rows are taken as they stand", name)
		} else {
			signals = append(signals, p)
		}
	}
	return d.Select(signals), nil
}

// frameRows spells a frame's cells, numbers in full, under a row of names.
type frameRows struct {
	*Frame
	row Row
}

func (r *frameRows) Next() (*Row, error) {
	i := r.row.Line - 1
	if i == r.Rows {
		return nil, io.EOF
	}
	r.row.Line++
	needed := r.Rows
	if i < headRows {
		needed = min(needed, headRows)
	}
	for at := range r.Columns {
		c := &r.Columns[at]
		if i < 0 {
			r.row.Cells[at] = []byte(c.Name)
			continue
		}
		if err := c.load(needed); err != nil {
			return nil, err
		}
		r.row.Cells[at] = c.cell(r.row.Cells[at][:0], i)
	}
	return &r.row, nil
}

// readColumns takes a frame's numbers as they are, and loads only the columns in use.
// It declines if some rows are no data, such as units or totals, which only the reading by rows sets aside.
func (b *bodyReader) readColumns() (done bool, err error) {
	frame := b.frame
	if frame == nil || b.f.Peek || b.transposed || b.head[b.first].line != 2 || len(b.columns) != len(frame.Columns) {
		return false, nil
	}
	for _, c := range b.columns {
		source := &frame.Columns[c.index]
		mayHoldTotal := c.index < 4 && source.Spell != nil
		if c.role == unused && !mayHoldTotal {
			continue
		}
		if err := source.load(frame.Rows); err != nil {
			return false, err
		}
		if mayHoldTotal && isSummary(source.cell(nil, frame.Rows-1)) {
			return false, nil
		}
	}
	for _, c := range b.used {
		if err := b.readColumn(c, &frame.Columns[c.index]); err != nil {
			return false, err
		}
	}
	b.count(2, frame.Rows)
	return true, nil
}

func (b *bodyReader) readColumn(c *column, source *Column) error {
	if source.Spell == nil && c.kind != word {
		c.values = source.loaded[:b.frame.Rows]
		if row := slices.IndexFunc(c.values, func(v float64) bool { return math.IsInf(v, 0) }); row >= 0 {
			return b.errorAt(row+2, c, "%g is infinite; use NaN to mark a gap", c.values[row])
		}
		if slices.ContainsFunc(c.values, func(v float64) bool { return !math.IsNaN(v) }) {
			c.kind = number
		}
		return b.ctx.Err()
	}
	if err := b.f.Reserve(2*float64(b.frame.Rows), reader.ReadFewer); err != nil {
		return err
	}
	var text []byte
	for row := (Row{Line: 2}); row.Line-2 < b.frame.Rows; row.Line++ {
		text = source.cell(text[:0], row.Line-2)
		if err := b.addCell(c, text, &row); err != nil {
			return err
		}
	}
	return b.ctx.Err()
}
