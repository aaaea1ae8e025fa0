// Package table makes a recording of rows of cells, as people lay them out in
// text files and spreadsheets. It looks at the first rows to find the header and
// the kind of each column, then streams the rest straight into numbers.
package table

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Flags are the options that apply to any table.
var Flags = append([]string{"axes", "decimal", "header-row", "empty-rows"}, FrameFlags...)

// Row is one row of cells. A blank line has none.
type Row struct {
	Cells [][]byte
	// Line counts from 1.
	Line int
	// Extra counts the further lines over which its quoted cells run.
	Extra int
	// Comment is the character that made the row a comment, or 0.
	Comment byte
}

// Rows yields rows until io.EOF. Each is valid until the next call.
type Rows interface {
	Next() (*Row, error)
}

// Source is a table that can be read any number of times.
type Source struct {
	Open func() (Rows, error)
	// MostRows and MostCells are upper bounds, so that memory is taken once, or 0.
	MostRows, MostCells int
	// Blocks is nil, or a faster way to the same rows.
	Blocks *Blocks
	// Delimiter is that of a text file, or 0.
	Delimiter byte
	// Ragged says that rows leave out their last cells if these are empty.
	Ragged bool
	// RowWord is what messages call a row.
	RowWord string

	// frame is set if the table is stored by column.
	frame *Frame
}

// table is the state of one reading.
type table struct {
	ctx context.Context
	f   *reader.File
	Source
	transposed bool

	head []headRow
	// first is the index in head of the first row of data.
	first   int
	columns []*column
	// usualLength is the number of cells that most rows have.
	usualLength int
	// The columns with a role, or nil. clockTime is a time of day beside a date.
	time, clockTime, trial, channel *column
	hasHeader, events               bool
	// parts are the columns over which a date is split, and groupers those that may tell a panel's members apart.
	parts    [partCount]*column
	groupers []*column
	// preamble has the first lines, comments too, where an instrument states its rate.
	preamble []headRow

	// mark is the decimal mark, or 0 until a cell needs it.
	mark byte
	// rows counts the rows read, and lines maps them to the file's lines.
	rows  int
	lines []lineRun
}

// Read reads a table.
func Read(ctx context.Context, f *reader.File, source Source) (*series.Data, error) {
	t := &table{ctx: ctx, f: f, Source: source, events: f.WantsEvents()}
	t.mark = map[string]byte{"point": '.', "comma": ','}[f.Decimal]
	if f.RowOrder == "file" && f.TimeColumn != "" && f.TimeColumn != "none" {
		return nil, f.Errorf("--row-order file ignores the times, so it cannot go with --time-column %s", f.TimeColumn)
	}
	if err := t.readHead(); err != nil {
		return nil, err
	}
	for _, step := range []func() error{t.orient, t.findHeader, t.assignRoles, t.readBody} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if t.tidyLabels(); t.events {
		return t.spikes()
	}
	return t.samples()
}

// each calls visit for the rows from the given line on, until it returns false.
func (t *table) each(from int, visit func(*Row) (bool, error)) error {
	rows, err := t.Open()
	for n, more := 0, true; more && err == nil; n++ {
		var row *Row
		if row, err = rows.Next(); err == nil && row.Line >= from {
			more, err = visit(row)
		}
		if n%1024 == 0 && err == nil {
			err = t.ctx.Err()
		}
	}
	if err == io.EOF { //nolint:errorlint // a wrapped EOF is a truncated file
		return nil
	}
	return err
}

// errorAt is an error at a line and, unless c is nil, a column.
func (t *table) errorAt(line int, c *column, format string, args ...any) error {
	across := "column"
	if t.transposed {
		across = "row"
	}
	place := fmt.Sprintf("%s, %s %d", t.f.Label(), t.RowWord, line)
	if c != nil {
		place += ", " + across + " " + c.title()
	}
	return fault.Inputf("%s: %s", place, fmt.Sprintf(format, args...))
}

// shorten fits a cell into a message.
func shorten(cell []byte) string {
	text := clean(cell)
	if len(text) > 60 {
		return strings.ToValidUTF8(text[:60], "") + "…"
	}
	return text
}
