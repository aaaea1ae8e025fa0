package handover

import (
	"context"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/table"
	"github.com/headwater-net/headwater/shared/series"
)

type column struct {
	Name string
	// Text has the cells of a column that is not numeric.
	Text []string
	// Index marks a level of the DataFrame's index, which may hold times or trials but never a signal.
	Index bool

	numbers []float64
}

func (h header) table(ctx context.Context, f *reader.File, values []float64) (*series.Data, error) {
	if err := f.Accept("a DataFrame", "spike-times", "time-column", "trial-column", "dates"); err != nil {
		return nil, err
	}
	if h.Rows <= 0 || len(h.Columns) == 0 {
		return nil, f.Errorf("it holds no data")
	}
	for i, c := range h.Columns {
		if c.Text == nil && h.Rows <= len(values) {
			h.Columns[i].numbers, values = values[:h.Rows], values[h.Rows:]
		} else if len(c.Text) != h.Rows {
			return nil, damaged(f)
		}
	}
	f.HeaderRow, f.Decimal = new(1), "point"
	d, err := table.Read(ctx, f, table.Source{
		Open: func() (table.Rows, error) {
			return &rows{header: h, row: table.Row{Cells: make([][]byte, len(h.Columns))}}, nil
		},
		MostRows: h.Rows + 1, MostCells: (h.Rows + 1) * len(h.Columns), RowWord: "row",
	})
	if err != nil {
		return nil, err
	}
	var signals []int
	for p, name := range d.Names {
		named := func(index bool) bool {
			return slices.ContainsFunc(h.Columns, func(c column) bool { return c.Name == name && c.Index == index })
		}
		if named(true) && !named(false) {
			f.Warnf("the DataFrame's index %q reads as neither times nor trials, so the rows are taken as they stand", name)
		} else {
			signals = append(signals, p)
		}
	}
	return d.Select(signals), nil
}

// rows spells a table's cells, numbers in full, under a row of names.
type rows struct {
	header
	row table.Row
}

func (r *rows) Next() (*table.Row, error) {
	i := r.row.Line - 1
	if i == r.Rows {
		return nil, io.EOF
	}
	r.row.Line++
	for c, column := range r.Columns {
		cell := r.row.Cells[c][:0]
		switch {
		case i < 0:
			cell = append(cell, column.Name...)
		case column.Text != nil:
			cell = append(cell, column.Text[i]...)
		case column.numbers[i] == math.Trunc(column.numbers[i]) && math.Abs(column.numbers[i]) < 1e18:
			// Trials and units are known by whole numbers without an exponent.
			cell = strconv.AppendFloat(cell, column.numbers[i], 'f', 0, 64)
		default:
			cell = strconv.AppendFloat(cell, column.numbers[i], 'g', -1, 64)
		}
		r.row.Cells[c] = cell
	}
	return &r.row, nil
}
