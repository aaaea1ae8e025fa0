package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/headwater-net/headwater/shared/format/internal/table"
)

// A sheet's size is bounded by the format.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14
)

// rows streams a sheet. A row that the file leaves out is a blank line.
type rows struct {
	*workbook
	part *zip.File
	d    *xml.Decoder
	// ahead is a row that has been read, and line the number of the last one given out.
	ahead, blank table.Row
	line         int
	text         []byte
	ended        bool
}

func (w *workbook) rows(s sheet) (*rows, error) {
	d, err := w.open(s.part)
	return &rows{workbook: w, part: s.part, d: d}, err
}

// Next implements table.Rows.
func (r *rows) Next() (*table.Row, error) {
	if r.line == r.ahead.Line {
		if err := r.read(); err == io.EOF && r.ended { //nolint:errorlint // the decoder returns it bare
			return nil, err
		} else if err != nil {
			return nil, r.corrupt(r.part, err)
		}
	}
	if r.line++; r.line < r.ahead.Line {
		r.blank.Line = r.line
		return &r.blank, nil
	}
	return &r.ahead, nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// read reads the next row that the file has.
func (r *rows) read() error {
	r.ahead = table.Row{Line: r.line + 1, Cells: r.ahead.Cells[:0]}
	r.text = r.text[:0]
	for column := 0; ; {
		token, err := r.d.RawToken()
		if err != nil {
			return err
		}
		switch e := token.(type) {
		case xml.StartElement:
			if n, err := strconv.Atoi(attribute(e, "r")); e.Name.Local == "row" && err == nil {
				if r.ahead.Line = n; n <= r.line || n > mostRows {
					return fmt.Errorf("row %d is out of order", n)
				}
			}
			if e.Name.Local == "c" {
				if column, err = r.cell(e, column); err != nil {
					return err
				}
			}
		case xml.EndElement:
			if r.ended = r.ended || e.Name.Local == "sheetData"; e.Name.Local == "row" {
				r.markComment()
				return nil
			}
		}
	}
}

func (r *rows) markComment() {
	if cells := r.ahead.Cells; len(cells) == 1 && bytes.HasPrefix(cells[0], []byte("# ")) {
		r.ahead.Comment = '#'
	}
}

// cell adds a cell to the row, and returns the column after it.
func (r *rows) cell(e xml.StartElement, column int) (int, error) {
	reference, kind := attribute(e, "r"), attribute(e, "t")
	styleIndex, _ := strconv.Atoi(attribute(e, "s"))
	if reference != "" {
		column = -1
		for i := 0; i < min(len(reference), 4) && reference[i] >= 'A' && reference[i] <= 'Z'; i++ {
			column = (column+1)*26 + int(reference[i]-'A')
		}
	}
	if column < len(r.ahead.Cells) || column >= mostColumns {
		return 0, errCell(reference, "is out of order")
	}
	start := len(r.text)
	text, formula, err := content(r.d, r.text)
	if err != nil {
		return 0, err
	}
	value := text[start:]
	switch r.text = text; {
	case len(value) == 0 && formula && kind != "str":
		return 0, r.f.Errorf("cell %s has a formula without a value; open the workbook in a spreadsheet and save it", reference)
	case len(value) == 0 && (kind == "" || kind == "n"):
		return column + 1, nil // it has only a style
	case kind == "s":
		i, err := strconv.Atoi(string(value))
		if err != nil || i < 0 || i >= len(r.strings) {
			return 0, errCell(reference, "refers to text that is missing")
		}
		value = []byte(r.strings[i][:min(len(r.strings[i]), 1024)])
	case kind == "e":
		value = []byte("#N/A")
	case kind == "" || kind == "n":
		value = r.number(value, styleIndex)
	case bytes.Contains(value, []byte("_x")):
		value = []byte(unescape(value))
	}
	for len(r.ahead.Cells) < column {
		r.ahead.Cells = append(r.ahead.Cells, nil)
	}
	r.ahead.Cells = append(r.ahead.Cells, value)
	return column + 1, nil
}

// number spells a stored number so that package table can read it in one way only.
func (r *rows) number(value []byte, styleIndex int) []byte {
	if styleIndex >= 0 && styleIndex < len(r.styles) && r.styles[styleIndex] != plain {
		if days, err := strconv.ParseFloat(string(value), 64); err == nil && days >= 0 && days < 3e6 {
			// A serial date is good to about a microsecond.
			micro := 10 * int64(math.Round(days*86400e5))
			if r.styles[styleIndex] == timeOfDay {
				return fmt.Appendf(nil, "%d:%02d:%02d.%06d", micro/3600e6, micro/60e6%60, micro/1e6%60, micro%1e6)
			}
			origin := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
			if r.is1904 {
				origin = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
			}
			return time.UnixMicro(origin.UnixMicro()+micro).UTC().AppendFormat(nil, "2006-01-02T15:04:05.999999")
		}
	}
	// Beside text with decimal commas, 1.234 would pass for a thousand.
	if n := len(value); n > 4 && value[n-4] == '.' && !bytes.ContainsAny(value, "eE") {
		r.text = append(r.text, '0')
		return r.text[len(r.text)-n-1:]
	}
	return value
}

// content appends the value or the text of the element that has just begun, and
// reports whether it has a formula. It leaves out phonetic guides.
func content(d *xml.Decoder, text []byte) (_ []byte, formula bool, _ error) {
	wanted, phonetic := false, false
	for depth := 1; depth > 0; {
		token, err := d.RawToken()
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return nil, false, err
		}
		switch e := token.(type) {
		case xml.StartElement:
			name := e.Name.Local
			depth, wanted, phonetic, formula = depth+1, name == "v" || name == "t", phonetic || name == "rPh", formula || name == "f"
		case xml.EndElement:
			depth, wanted, phonetic = depth-1, false, phonetic && e.Name.Local != "rPh"
		case xml.CharData:
			if wanted && !phonetic {
				text = append(text, e...)
			}
		}
	}
	return text, formula, nil
}
