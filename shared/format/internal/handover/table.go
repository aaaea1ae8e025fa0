package handover

import (
	"context"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/table"
	"github.com/headwater-net/headwater/shared/series"
)

type column struct {
	Name string
	// Text has the cells of a column that is not numeric.
	Text  []string
	Index bool
}

func (h header) table(ctx context.Context, f *reader.File, values []float64) (*series.Data, error) {
	if err := f.Accept("a DataFrame", table.FrameFlags...); err != nil {
		return nil, err
	}
	frame := &table.Frame{Rows: h.Rows}
	for _, c := range h.Columns {
		out := table.Column{Name: c.Name, Index: c.Index}
		var numbers []float64
		switch {
		case c.Text == nil && h.Rows >= 0 && h.Rows <= len(values):
			numbers, values = values[:h.Rows:h.Rows], values[h.Rows:]
		case len(c.Text) == h.Rows:
			for row := range c.Text {
				numbers = append(numbers, float64(row))
			}
			out.Spell = func(text []byte, row float64) []byte { return append(text, c.Text[int(row)]...) }
		default:
			return nil, damaged(f)
		}
		out.Load = func(int) ([]float64, error) { return numbers, nil }
		frame.Columns = append(frame.Columns, out)
	}
	return table.ReadFrame(ctx, f, frame)
}
