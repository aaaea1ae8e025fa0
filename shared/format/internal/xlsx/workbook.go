// Package xlsx streams the cells of an Office Open XML workbook (ECMA-376) into
// package table, so that a sheet is never held in memory as text.
package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/table"
	"github.com/headwater-net/headwater/shared/series"
)

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  *zip.File
}

type workbook struct {
	ctx    context.Context
	f      *reader.File
	parts  map[string]*zip.File
	sheets []sheet
	// opened holds the parts that have been counted against the limit on expansion.
	opened  map[*zip.File]bool
	strings []string
	// styles says how each cell style shows a number.
	styles []style
	is1904 bool
}

// Read reads one sheet as a table.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	if err := f.Accept("a workbook", append([]string{"sheet", "max-expanded"}, table.Flags...)...); err != nil {
		return nil, err
	}
	z, err := f.Zip()
	if err != nil {
		return nil, err
	}
	w := &workbook{ctx: ctx, f: f, parts: map[string]*zip.File{}, opened: map[*zip.File]bool{}}
	main := ""
	for _, m := range z.File {
		name := partName(m.Name)
		if w.parts[name] = m; path.Base(name) == "workbook.xml" && (main == "" || name == "xl/workbook.xml") {
			main = name
		}
	}
	if err := w.load(main); err != nil {
		return nil, err
	}
	s, err := w.choose()
	if err != nil {
		return nil, err
	}
	return table.Read(ctx, f, table.Source{Open: func() (table.Rows, error) { return w.rows(s) }, Ragged: true, RowWord: "row"})
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(path.Clean("/"+strings.ReplaceAll(name, `\`, "/")), "/"))
}

// open returns a decoder for a part. Its reader holds only memory, so it needs no closing.
func (w *workbook) open(part *zip.File) (*xml.Decoder, error) {
	open := part.Open
	if !w.opened[part] {
		w.opened[part], open = true, func() (io.ReadCloser, error) { return w.f.Member(part) }
	}
	r, err := open()
	if err != nil {
		return nil, err
	}
	return xml.NewDecoder(r), nil
}

func (w *workbook) corrupt(part *zip.File, err error) error {
	if err == nil || w.ctx.Err() != nil {
		return w.ctx.Err()
	}
	if fault.IsInput(err) {
		return err
	}
	return w.f.Errorf("the workbook is corrupt: %s: %w", part.Name, err)
}

// decode reads one of the small parts.
func (w *workbook) decode(name string, into any) error {
	part := w.parts[name]
	if part == nil || part.UncompressedSize64 > 1<<25 {
		return w.f.Errorf("the workbook is corrupt: its part %s is missing or too large", name)
	}
	d, err := w.open(part)
	if err != nil {
		return err
	}
	return w.corrupt(part, d.Decode(into))
}

func (w *workbook) load(main string) error {
	var book struct {
		Properties struct {
			Date1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheet `xml:"sheets>sheet"`
	}
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := w.decode(main, &book); err != nil {
		return err
	}
	if err := w.decode(path.Join(path.Dir(main), "_rels/workbook.xml.rels"), &relations); err != nil {
		return err
	}
	w.is1904 = book.Properties.Date1904 == "1" || book.Properties.Date1904 == "true"
	worksheets, others := map[string]string{}, map[string]string{}
	for _, r := range relations.All {
		if !strings.HasPrefix(r.Target, "/") {
			r.Target = path.Join(path.Dir(main), r.Target)
		}
		if others[path.Base(r.Type)] = partName(r.Target); path.Base(r.Type) == "worksheet" {
			worksheets[r.ID] = partName(r.Target)
		}
	}
	for _, s := range book.Sheets {
		if name, ok := worksheets[s.ID]; ok { // others are charts
			if s.part = w.parts[name]; s.part == nil {
				return w.f.Errorf("the workbook is corrupt: the sheet %q is missing", s.Name)
			}
			w.sheets = append(w.sheets, s)
		}
	}
	if part := w.parts[others["sharedStrings"]]; part != nil {
		if err := w.loadStrings(part); err != nil {
			return err
		}
	}
	if w.parts[others["styles"]] != nil {
		return w.loadStyles(others["styles"])
	}
	return nil
}

func (w *workbook) loadStrings(part *zip.File) error {
	d, err := w.open(part)
	if err != nil {
		return err
	}
	for err == nil {
		var token xml.Token
		token, err = d.RawToken()
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			var text []byte
			text, _, err = content(d, nil)
			w.strings = append(w.strings, unescape(text))
		}
		if err == nil {
			err = w.ctx.Err()
		}
	}
	if err == io.EOF { //nolint:errorlint // the decoder returns it bare
		return nil
	}
	return w.corrupt(part, err)
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes the spelling of control characters as _x000D_.
func unescape(text []byte) string {
	return escaped.ReplaceAllStringFunc(string(text), func(code string) string {
		c, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(c))
	})
}

type style byte

const (
	plain style = iota
	date
	timeOfDay
)

var decoration = regexp.MustCompile(`"[^"]*"|\\.|_.|\*.|\[[^\]hms][^\]]*\]|\[magenta\]|general|am/pm`)

func (w *workbook) loadStyles(name string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	if err := w.decode(name, &styles); err != nil {
		return err
	}
	// The built-in formats are those of ECMA-376, part 1, 18.8.30.
	kinds := map[int]style{14: date, 15: date, 16: date, 17: date, 22: date, 18: timeOfDay, 19: timeOfDay, 20: timeOfDay,
		21: timeOfDay, 45: timeOfDay, 46: timeOfDay, 47: timeOfDay, 27: date, 28: date, 29: date, 30: date, 31: date,
		32: timeOfDay, 33: timeOfDay, 36: date, 50: date, 51: date, 54: date, 57: date, 58: date}
	for _, f := range styles.Formats {
		switch code := decoration.ReplaceAllString(strings.ToLower(f.Code), ""); {
		case strings.ContainsAny(code, "dy"), strings.Contains(code, "mmm"):
			kinds[f.ID] = date
		case strings.ContainsAny(code, "hs"), strings.Contains(code, "[m"):
			kinds[f.ID] = timeOfDay
		default:
			kinds[f.ID] = plain
		}
	}
	for _, cell := range styles.Cells {
		w.styles = append(w.styles, kinds[cell.ID])
	}
	return nil
}

// choose returns the sheet that was asked for, or the first with a table of numbers.
func (w *workbook) choose() (sheet, error) {
	var names []string
	for _, s := range w.sheets {
		if names = append(names, strconv.Quote(s.Name)); strings.EqualFold(s.Name, w.f.Sheet) && s.Name != "" {
			return s, nil
		}
	}
	if n, err := strconv.Atoi(w.f.Sheet); err == nil && n >= 1 && n <= len(w.sheets) {
		return w.sheets[n-1], nil
	} else if w.f.Sheet != "" || len(w.sheets) == 0 {
		return sheet{}, w.f.Errorf("there is no sheet %q; the sheets are %s", w.f.Sheet, reader.List(names))
	}
	if len(w.sheets) == 1 {
		return w.sheets[0], nil
	}
	sizes := make([]int, min(len(w.sheets), 256))
	for i := range sizes {
		var err error
		if sizes[i], err = w.weigh(w.sheets[i]); err != nil {
			return sheet{}, err
		}
	}
	// A sheet of notes or settings has far fewer numbers than one of data.
	most := slices.Max(sizes)
	isData := func(size int) bool { return 2*size >= most }
	first := slices.IndexFunc(sizes, isData)
	say := w.f.Notef
	if slices.ContainsFunc(sizes[first+1:], isData) {
		say = w.f.Warnf
	}
	say("read the sheet %s; --sheet chooses among %s", names[first], reader.List(names))
	return w.sheets[first], nil
}

// weigh scores the top of a sheet by its numbers, and a little by its words.
func (w *workbook) weigh(s sheet) (score int, err error) {
	if s.State != "" && s.State != "visible" {
		return 0, nil
	}
	r, err := w.rows(s)
	for n := 0; n < 200 && err == nil; n++ {
		var row *table.Row
		if row, err = r.Next(); err == nil {
			for _, cell := range row.Cells {
				if table.IsText(cell) {
					score++
				} else if len(cell) > 0 {
					score += 10
				}
			}
		}
	}
	if err == io.EOF { //nolint:errorlint // Next returns it bare
		err = nil
	}
	return min(score, 2000), err
}

func errCell(reference, problem string) error { return fmt.Errorf("cell %s %s", reference, problem) }
