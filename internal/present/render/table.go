// Package render writes results as readable text, CSV and JSON.
package render

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/headwater-net/headwater/internal/base/spreadsheet"
)

// Table is rows of cells: strings, numbers, booleans, []int, or nil for none.
type Table struct {
	Header []string
	Rows   iter.Seq[[]any]
}

// rowsOf makes a row of each item.
func rowsOf[T any](items []T, row func(T) []any) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		for _, item := range items {
			if !yield(row(item)) {
				return
			}
		}
	}
}

// WithoutEmptyColumns drops the columns in which no row has anything.
func (t Table) WithoutEmptyColumns() Table {
	rows, header := slices.Collect(t.Rows), slices.Clone(t.Header)
	for c := len(header) - 1; c >= 0; c-- {
		if slices.ContainsFunc(rows, func(row []any) bool { return plain(row[c]) != "" }) {
			continue
		}
		header = slices.Delete(header, c, c+1)
		for i, row := range rows {
			rows[i] = slices.Delete(row, c, c+1)
		}
	}
	return Table{header, slices.Values(rows)}
}

// JSON writes v indented, with a final newline.
func JSON(w io.Writer, v any) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(v)
}

// WriteCSV writes the table with numbers in full.
func (t Table) WriteCSV(w io.Writer) error {
	c := csv.NewWriter(w)
	_ = c.Write(t.Header) // Error reports it
	for row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if text, ok := cell.(string); ok {
				cells[i] = spreadsheet.Inert(text)
			} else {
				cells[i] = plain(cell)
			}
		}
		_ = c.Write(cells)
	}
	c.Flush()
	return c.Error()
}

func plain(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case []int:
		return strings.Trim(fmt.Sprint(v), "[]")
	default:
		return fmt.Sprint(v)
	}
}

// WriteText writes the table in aligned columns, with numbers rounded for reading.
func (t Table) WriteText(w io.Writer) error {
	lines := [][]string{t.Header}
	left := make([]bool, len(t.Header))
	for row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Readable(t.Header[i], cell)
			if _, text := cell.(string); text {
				left[i] = true
			}
		}
		lines = append(lines, cells)
	}
	widths := make([]int, len(t.Header))
	for _, cells := range lines {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, cells := range lines {
		var line strings.Builder
		for i, cell := range cells {
			width := widths[i]
			if left[i] {
				width = -width
			}
			fmt.Fprintf(&line, "%*s  ", width, cell)
		}
		if _, err := fmt.Fprintln(w, strings.TrimRight(line.String(), " ")); err != nil {
			return err
		}
	}
	return nil
}

// Readable writes a cell of the named column for a reader.
func Readable(column string, cell any) string {
	switch v := cell.(type) {
	case string:
		return Printable(v)
	case float64:
		return rounded(column, v)
	default:
		return plain(v)
	}
}

// rounded gives p-values two figures, and other numbers four decimals where those show them.
func rounded(column string, v float64) string {
	switch {
	case column == "p" || column == "q" || strings.HasSuffix(column, "_p"):
		return strconv.FormatFloat(v, 'g', 2, 64)
	case column == "latency":
		return figures(v, 3)
	case column == "ms" || strings.HasSuffix(column, "time"):
		return figures(v, 6)
	case v != 0 && v < 5e-5 && v > -5e-5:
		return strconv.FormatFloat(v, 'e', 1, 64)
	default:
		return strconv.FormatFloat(v, 'f', 4, 64)
	}
}

// Printable quotes text that has characters a terminal would act on.
func Printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}
