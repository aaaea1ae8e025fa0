package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/headwater-net/headwater/shared/format/internal/table"
)

const (
	// spaces, as a delimiter, stands for any run of spaces and tabs.
	spaces = ' '
	// whole, as a delimiter, leaves a line in one piece.
	whole = '\n'

	longestLine = 1 << 28
	// A quoted cell may run over this many lines.
	mostQuotedLines = 50
	mostCells       = 1 << 24
)

// rows cuts text into rows of cells.
type rows struct {
	lines     *bufio.Scanner
	delimiter byte
	// skip is the number of lines to pass over at the start.
	skip, line int
	row        table.Row
	joined     []byte
	unquoted   []byte
}

func newRows(r io.Reader, delimiter byte, skip int) *rows {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 1<<14), longestLine)
	return &rows{lines: lines, delimiter: delimiter, skip: skip}
}

func (r *rows) scan() ([]byte, error) {
	for r.lines.Scan() {
		if r.line++; r.line > r.skip {
			// DOS ended files with Ctrl-Z, and joined files keep their byte-order marks.
			return bytes.TrimPrefix(bytes.TrimSuffix(r.lines.Bytes(), []byte{0x1a}), []byte("\ufeff")), nil
		}
	}
	if errors.Is(r.lines.Err(), bufio.ErrTooLong) {
		return nil, fmt.Errorf("line %d is longer than the limit of %d MiB", r.line+1, longestLine>>20)
	} else if r.lines.Err() != nil {
		return nil, r.lines.Err()
	}
	return nil, io.EOF
}

// Next implements table.Rows.
func (r *rows) Next() (*table.Row, error) {
	line, err := r.scan()
	if err != nil {
		return nil, err
	}
	r.row.Line, r.row.Comment = r.line, 0
	rest := table.Trim(line)
	switch {
	case isRule(rest), len(rest) == 0 && (r.delimiter != '\t' || bytes.IndexByte(line, '\t') < 0):
		r.row.Cells = r.row.Cells[:0]
	case isComment(rest, r.delimiter):
		r.row.Comment = rest[0]
		r.split(bytes.TrimLeft(rest[1:], " #%"))
	case !r.split(line):
		r.joined = append(r.joined[:0], line...)
		for closed := false; !closed; closed = r.split(r.joined) {
			if line, err = r.scan(); err != nil || r.line > r.row.Line+mostQuotedLines {
				return nil, fmt.Errorf("line %d opens a quotation that never ends", r.row.Line)
			}
			r.joined = append(append(r.joined, '\n'), line...)
		}
	}
	if r.row.Extra = r.line - r.row.Line; len(r.row.Cells) > mostCells {
		return nil, fmt.Errorf("line %d has more than the limit of %d cells", r.line, mostCells)
	}
	return &r.row, nil
}

// isRule reports whether a line only underlines the header, as in Markdown and printed tables.
func isRule(line []byte) bool {
	return len(bytes.TrimLeft(line, "-=_+|: ")) == 0 && (bytes.Contains(line, []byte("---")) || bytes.Contains(line, []byte("===")))
}

// isComment tells a comment from a row that begins with #N/A or the like.
func isComment(line []byte, delimiter byte) bool {
	if len(line) == 0 || line[0] != '#' && line[0] != '%' {
		return false
	}
	if end := bytes.IndexAny(line, " \t,;|"+string(rune(delimiter))); end >= 0 {
		line = line[:end]
	}
	return !table.IsMissing(line)
}

// split cuts a line into cells, and reports whether its quotations all end.
func (r *rows) split(line []byte) bool {
	cells := r.row.Cells[:0]
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		return r.splitQuoted(line)
	case r.delimiter == spaces:
		for line = table.Trim(line); len(line) > 0 && len(cells) <= mostCells; {
			end := r.cellEnd(line)
			cells, line = append(cells, line[:end]), table.Trim(line[end:])
		}
	default:
		for end := 0; len(cells) <= mostCells; line = line[end+1:] {
			if end = bytes.IndexByte(line, r.delimiter); end < 0 {
				cells = append(cells, line)
				break
			}
			cells = append(cells, line[:end])
		}
	}
	r.row.Cells = cells
	return true
}

func (r *rows) cellEnd(line []byte) int {
	for i, c := range line {
		if c == r.delimiter || c == '\t' && r.delimiter == spaces {
			return i
		}
	}
	return len(line)
}

func (r *rows) splitQuoted(line []byte) bool {
	if cap(r.unquoted) < len(line) {
		r.unquoted = make([]byte, 0, 2*len(line))
	}
	text := r.unquoted[:0]
	r.row.Cells = r.row.Cells[:0]
	if r.delimiter == spaces {
		line = table.Trim(line)
	}
	for len(r.row.Cells) <= mostCells {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && r.delimiter != '\t') {
			line = line[1:]
		}
		start := len(text)
		// Within a quotation, "" is a quote: it ends one piece and begins the next.
		for first := true; len(line) > 0 && line[0] == '"'; first = false {
			end := bytes.IndexByte(line[1:], '"')
			if end < 0 {
				return false
			}
			if !first {
				text = append(text, '"')
			}
			text, line = append(text, line[1:1+end]...), line[2+end:]
		}
		end := r.cellEnd(line)
		text = append(text, line[:end]...)
		if r.row.Cells = append(r.row.Cells, text[start:]); end == len(line) {
			break
		}
		line = line[end+1:]
	}
	return true
}
