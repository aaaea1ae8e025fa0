package study

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// Recording is one subject in one condition.
type Recording struct {
	Subject   string `json:"subject"`
	Condition string `json:"condition,omitempty"`
	// Number is the subject's in the column to correlate with.
	Number string `json:"number,omitempty"`
	// Files are its trials, if there are several. Each machine may see them elsewhere.
	Files []string `json:"-"`
}

// Name is for messages.
func (r Recording) Name() string {
	if r.Condition == "" {
		return r.Subject
	}
	return r.Subject + " (" + r.Condition + ")"
}

// FileName is a name of the recording's own that is safe in any folder.
func (r Recording) FileName() string {
	escape := func(text string) string { return strings.ReplaceAll(url.QueryEscape(text), ".", "%2E") }
	if r.Condition == "" {
		return escape(r.Subject)
	}
	return escape(r.Subject) + "@" + escape(r.Condition)
}

// columns says where a table has what, or −1.
type columns struct{ file, subject, condition, number int }

// ReadTable reads a table with a row for each file. Paths start at the folder of
// the table's name. number names a column of numbers to read, unless it is "".
func ReadTable(name string, text []byte, number string) ([]Recording, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil {
		return nil, fault.Inputf("%s: %w", name, err)
	}
	rows := csv.NewReader(bytes.NewReader(text))
	rows.Comma = delimiter(text)
	header, _ := rows.Read() // without one, the columns are missed
	at, err := findColumns(header, number)
	if err != nil {
		return nil, fault.Inputf("%s: %w", name, err)
	}
	t := table{folder: filepath.Dir(name), at: at, header: header, index: map[[2]string]int{}}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, fault.Inputf("%s: %w", name, err)
		}
		if err := t.add(row); err != nil {
			line, _ := rows.FieldPos(0)
			return nil, fault.Inputf("%s, line %d, %w", name, line, err)
		}
	}
	if t.recordings == nil {
		return nil, fault.Inputf("%s has no rows; give it one for each file", name)
	}
	return t.recordings, nil
}

func delimiter(text []byte) rune {
	header, _, _ := bytes.Cut(text, []byte("\n"))
	if i := bytes.IndexAny(header, "\t;,"); i >= 0 {
		return rune(header[i])
	}
	return ','
}

func findColumns(header []string, number string) (columns, error) {
	find := func(names ...string) int {
		for _, name := range names {
			if i := slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), name) }); i >= 0 {
				return i
			}
		}
		return -1
	}
	at := columns{find("file", "path"), find("subject", "participant_id"), find("condition", "group"), -1}
	if at.file < 0 {
		return at, errors.New(`this is no table of a study: its first line must name a column "file", and may name "subject" and "condition"`)
	}
	if number != "" {
		at.number = find(number)
		if at.number < 0 {
			return at, fault.Inputf("there is no column %q to correlate with; the columns are %q", number, header)
		}
	}
	return at, nil
}

type table struct {
	folder     string
	at         columns
	header     []string
	recordings []Recording
	index      map[[2]string]int
}

func (t *table) add(row []string) error {
	// Spreadsheets write rows of empty cells at the end.
	if strings.TrimSpace(strings.Join(row, "")) == "" {
		return nil
	}
	var cells [4]string
	for i, column := range []int{t.at.file, t.at.subject, t.at.condition, t.at.number} {
		if column < 0 {
			continue
		}
		cells[i] = strings.TrimSpace(row[column])
		if cells[i] == "" {
			return fault.Inputf("column %q: the cell is empty; fill it, or drop the row", t.header[column])
		}
	}
	file, r := cells[0], Recording{Subject: cells[1], Condition: cells[2], Number: cells[3]}
	if t.at.subject < 0 {
		r.Subject = file
	}
	if v, err := strconv.ParseFloat(r.Number, 64); t.at.number >= 0 && (err != nil || math.IsNaN(v) || math.IsInf(v, 0)) {
		return fault.Inputf("column %q: %q is not a number; mend it, or drop the row", t.header[t.at.number], r.Number)
	}
	if !filepath.IsAbs(file) {
		file = filepath.Join(t.folder, file)
	}
	i, known := t.index[[2]string{r.Subject, r.Condition}]
	if !known {
		i = len(t.recordings)
		t.index[[2]string{r.Subject, r.Condition}], t.recordings = i, append(t.recordings, r)
	}
	own := &t.recordings[i]
	if slices.Contains(own.Files, file) {
		return fault.Inputf("column %q: %s is given twice for %s", t.header[t.at.file], cells[0], r.Name())
	}
	if own.Number != r.Number {
		return fault.Inputf("column %q: %s has both %s and %s", t.header[t.at.number], r.Name(), own.Number, r.Number)
	}
	own.Files = append(own.Files, file)
	return nil
}
