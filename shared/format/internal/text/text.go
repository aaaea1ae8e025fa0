// Package text reads delimited text in any encoding and with any line ends.
package text

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/table"
	"github.com/headwater-net/headwater/shared/series"
)

// Read reads a table of delimited text.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	c, err := decode(ctx, f)
	if err != nil {
		return nil, err
	}
	if err := f.Accept("a text file", append([]string{"delimiter", "encoding"}, table.Flags...)...); err != nil {
		return nil, err
	}
	delimiter, skip, err := c.delimiter()
	if err != nil {
		return nil, err
	}
	d, err := table.Read(ctx, f, table.Source{
		Open:      func() (table.Rows, error) { return newRows(c.open(), delimiter, skip), nil },
		Blocks:    c.inBlocks(delimiter, skip),
		MostRows:  c.lines,
		MostCells: int(f.Size()) + 1,
		Delimiter: delimiter,
		RowWord:   "line",
	})
	if err == nil && f.Encoding == "" && c.encoding == charmap.Windows1252 {
		names := slices.Concat(d.Names, slices.Concat(d.Symbols...))
		if i := slices.IndexFunc(names, func(s string) bool { return len(s) != len([]rune(s)) }); i >= 0 {
			f.Warnf("the text is not Unicode, and was read as Windows-1252; if %q looks wrong, name the code page with --encoding", names[i])
		}
	}
	return d, err
}

// inBlocks offers the text in blocks, if its bytes need no translation.
func (c *content) inBlocks(delimiter byte, skip int) *table.Blocks {
	if c.encoding != nil || c.bareCR || !strings.ContainsRune(",;|\t \n", rune(delimiter)) {
		return nil
	}
	return &table.Blocks{List: c.blocks, Text: c.file, Open: func(b table.Block) table.Rows {
		r := newRows(io.NewSectionReader(c.file, b.Offset, c.file.Size()-b.Offset), delimiter, skip)
		r.line = b.Line - 1
		return r
	}}
}

var delimiters = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": spaces, "pipe": '|'}

// delimiter finds what separates the cells, and how many lines say only that.
func (c *content) delimiter() (delimiter byte, skip int, err error) {
	lines, err := c.sample()
	if err != nil {
		return 0, 0, err
	}
	if len(lines) > 0 {
		if hint, ok := strings.CutPrefix(strings.Trim(string(lines[0]), `"`), "sep="); ok && len(hint) >= 1 && len(hint) == strings.Count(hint, hint[:1]) {
			delimiter, skip = hint[0], 1
		}
	}
	switch given := c.file.Delimiter; {
	case delimiters[strings.ToLower(given)] != 0:
		delimiter = delimiters[strings.ToLower(given)]
	case len(given) == 1 && given != `"`:
		delimiter = given[0]
	case given != "":
		err = c.file.Errorf("--delimiter: %q is not comma, semicolon, tab, space or one character", given)
	case skip == 0:
		delimiter, err = c.guess(lines)
	}
	return delimiter, skip, err
}

// sample returns the first lines that hold data, or their beginnings.
func (c *content) sample() (lines [][]byte, err error) {
	for r := newRows(c.open(), whole, 0); len(lines) < 400; {
		line, err := r.scan()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if rest := table.Trim(line); len(rest) > 0 && !isComment(rest, whole) {
			lines = append(lines, bytes.Clone(line[:min(len(line), 2048)]))
		}
	}
	return lines, nil
}

// tally counts the lines that a delimiter cuts, and those that it leaves as values only.
func tally(lines [][]byte, delimiter byte) (cut, clean int) {
	r := rows{delimiter: delimiter}
	for _, line := range lines {
		r.split(line)
		if len(r.row.Cells) > 1 {
			cut++
		}
		if !slices.ContainsFunc(r.row.Cells, table.IsText) {
			clean++
		}
	}
	return cut, clean
}

func (c *content) guess(all [][]byte) (byte, error) {
	for i, line := range all {
		all[i] = quotation.ReplaceAll(line, []byte("0")) // a delimiter in quotes is no evidence
	}
	lines := all[len(all)/2:] // past any titles
	_, cleanBySpaces := tally(lines, spaces)
	for _, delimiter := range []byte{'\t', ';', '|', ','} {
		cut, clean := tally(lines, delimiter)
		if 2*cut < len(lines) || cut == 0 || clean < cleanBySpaces {
			continue
		}
		if delimiter == ',' {
			return c.commaOrDecimal(all)
		}
		return delimiter, nil
	}
	if cut, _ := tally(lines, spaces); 2*cut >= len(lines) && cut > 0 {
		return spaces, nil
	}
	// Columns of unequal length may leave the later lines with one cell.
	for _, delimiter := range []byte{'\t', ';', ','} {
		if cut, _ := tally(all[:min(2, len(all))], delimiter); cut == 2 {
			return delimiter, nil
		}
	}
	return whole, nil
}

var (
	quotation   = regexp.MustCompile(`"(?:[^"]|"")*"`)
	oneDecimal  = regexp.MustCompile(`^\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*$`)
	sureDecimal = regexp.MustCompile(`^\s*-0,|,0\d`)
)

// commaOrDecimal tells two columns of integers from one with decimal commas.
func (c *content) commaOrDecimal(lines [][]byte) (byte, error) {
	sure := c.file.Decimal == "comma"
	for _, line := range lines[1:] {
		if !oneDecimal.Match(line) {
			return ',', nil
		}
		sure = sure || sureDecimal.Match(line)
	}
	cut, _ := tally(lines[:1], ',')
	switch named := !oneDecimal.Match(lines[0]); {
	case c.file.Decimal == "point" || named && cut > 0:
		return ',', nil
	case sure:
		return whole, nil
	case named:
		return 0, c.file.Errorf("%q may be two numbers or one with a decimal comma; say which with --delimiter comma or --decimal comma", lines[len(lines)-1])
	}
	return ',', nil
}
