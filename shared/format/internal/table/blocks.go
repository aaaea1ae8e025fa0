package table

import (
	"bytes"
	"context"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/headwater-net/headwater/internal/base/parallel"
)

// Block is whole lines of UTF-8 text, each ending in a line feed.
type Block struct {
	Offset      int64
	Size        int
	Line, Lines int
}

// Blocks lets a text file be read on all cores. Each block is parsed straight
// into the place that its rows will have if every line is an ordinary row. A
// block with anything else in it is read again row by row, which alone reports errors.
type Blocks struct {
	List []Block
	Text io.ReaderAt
	// Open returns the rows from a block on, to the end of the file.
	Open func(Block) Rows
}

// wave is how many blocks are parsed before any is accepted. Between waves the
// reader may learn the decimal mark, or a column's kind.
const wave = 512

// guess is the outcome of parsing a block ahead of its turn.
type guess struct {
	ordinary bool
	slot     int
	// labels holds each column's labels, which its values index for now.
	labels  map[*column][]string
	hasDate map[*column]bool
}

func (b *bodyReader) readBlocks(from int) error {
	list := b.Blocks.List
	next := list[0].Line
	for start, size := 0, 1; start < len(list); start, size = start+size, min(8*size, wave) {
		blocks := list[start:min(start+size, len(list))]
		guesses, err := b.guessAll(blocks, max(from, next))
		for i := 0; i < len(blocks) && err == nil; i++ {
			switch block := blocks[i]; {
			case next != block.Line: // a slow reading ran on through it
			case guesses[i].ordinary:
				err, next = b.accept(block, guesses[i]), block.Line+block.Lines
			default:
				next, err = b.readSlowly(start+i, from)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readSlowly reads from block i on until a row ends where a block does, and returns the next line.
func (b *bodyReader) readSlowly(i, from int) (int, error) {
	list := b.Blocks.List
	for rows := b.Blocks.Open(list[i]); b.ctx.Err() == nil; {
		row, err := rows.Next()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a truncated file
			return math.MaxInt, nil
		}
		if err == nil && row.Line >= from {
			err = b.visit(row)
		}
		if err != nil {
			return 0, err
		}
		next := row.Line + row.Extra + 1
		for i < len(list) && list[i].Line < next {
			i++
		}
		if i < len(list) && list[i].Line == next {
			return next, nil
		}
	}
	return 0, b.ctx.Err()
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// guessAll parses the blocks that begin at or after a line.
func (b *bodyReader) guessAll(blocks []Block, line int) ([]guess, error) {
	guesses := make([]guess, len(blocks))
	room := math.MaxInt
	for _, c := range b.used {
		if room = min(room, cap(c.values)); c.kind == clock {
			room = min(room, cap(c.monthFirst))
		}
	}
	// No line makes more than one row, so reading an earlier block slowly cannot reach a later one's place.
	base := b.rows + b.heldGaps + len(b.held) - blocks[0].Line
	err := parallel.For(b.ctx, 0, len(blocks), func(_ context.Context, i int) error {
		block, g := blocks[i], &guesses[i]
		if g.slot = base + block.Line; block.Line < line || block.Lines == 0 || g.slot+block.Lines > room {
			return nil
		}
		buffer := buffers.Get().(*[]byte)
		defer buffers.Put(buffer)
		*buffer = slices.Grow((*buffer)[:0], block.Size)[:block.Size]
		if n, _ := b.Blocks.Text.ReadAt(*buffer, block.Offset); n == block.Size && (*buffer)[n-1] == '\n' {
			g.ordinary = b.parseBlock(*buffer, block.Lines, g)
		}
		return nil
	})
	return guesses, err
}

// lane is where a block puts one column's cells.
type lane struct {
	values []float64
	// long says that the last number was too long for scanNumber's short cut.
	numeric, long bool
	column        *column
	// above is the text of the last label, and filled says that the last cell was not empty.
	above        []byte
	filled, last bool
	codes        map[string]int
}

func (b *bodyReader) parseBlock(text []byte, lines int, g *guess) bool {
	lanes := make([]lane, len(b.columns))
	for i, c := range b.columns {
		if lanes[i].column = c; c.role != unused {
			lanes[i].values, lanes[i].numeric = c.values[g.slot:g.slot+lines], c.numeric
		}
	}
	lanes[len(lanes)-1].last = true
	g.labels, g.hasDate = map[*column][]string{}, map[*column]bool{}
	for row := range lines {
		n := b.parseLine(text, lanes, row, g)
		if n == 0 {
			return false
		}
		text = text[n:]
	}
	return len(text) == 0
}

// parseLine returns the length of the first line of text, or 0 if it is no ordinary row.
func (b *bodyReader) parseLine(text []byte, lanes []lane, row int, g *guess) int {
	delimiter, mark := b.Delimiter, b.mark
	if mark == delimiter {
		mark = 0
	}
	at, filled := 0, false
	for i := range lanes {
		if at >= len(text) {
			return 0
		}
		l, end := &lanes[i], delimiter
		if l.last {
			end = '\n'
		}
		v, n := 0.0, 0
		if l.long {
			v, n = scanAny(text[at:], mark)
		} else if l.numeric {
			v, n = scanNumber(text[at:], mark)
		}
		// The text ends in a line feed, so a byte follows any number.
		if n > 0 && text[at+n] == '\r' {
			n++
		}
		if n > 0 && text[at+n] == end {
			l.values[row], l.long, at, filled = v, n > 22, at+n+1, true
			continue
		}
		if n = b.parseOther(l, row, text[at:], g); n == 0 {
			return 0
		}
		at, filled = at+n, filled || l.filled
	}
	if !filled {
		return 0
	}
	return at
}

// parseOther reads any cell but a bare number, and returns its length with what ends it, or 0.
func (b *bodyReader) parseOther(l *lane, row int, text []byte, g *guess) int {
	// A label mostly repeats the one above.
	if n := len(l.above); n > 0 && n <= len(text) && string(text[:n]) == string(l.above) {
		if l.values != nil {
			l.values[row] = l.values[row-1]
		}
		return n
	}
	cell, n := cut(text, b.Delimiter, l.last)
	if n == 0 || !b.parseCell(l, row, cell, g) {
		return 0
	}
	if l.filled = len(cell) > 0; l.column.kind == word {
		l.above = text[:n]
	}
	return n
}

// cut returns the cell at the start of text, and how far on the next one begins,
// or 0 if the cell is quoted, is a comment, or is not where it should be in its line.
func cut(text []byte, delimiter byte, last bool) (cell []byte, n int) {
	isSpace := func(c byte) bool { return c == ' ' || c == '\t' && delimiter != '\t' }
	for isSpace(text[n]) && (delimiter == ' ' || text[n] != delimiter) {
		n++
	}
	start := n
	for c := text[n]; c != delimiter && c != '\n' && c != '\r' && (delimiter != ' ' || c != '\t'); c = text[n] {
		if n++; c == '"' || n == start+1 && (c == '#' || c == '%' || c == 0xef) || c == 0x1a {
			return nil, 0
		}
	}
	cell = Trim(text[start:n])
	for last && (text[n] == '\r' || isSpace(text[n]) || text[n] == delimiter && delimiter != '\n') {
		n++
	}
	if last != (text[n] == '\n') || text[n] == '\r' || delimiter == ' ' && len(cell) == 0 {
		return nil, 0
	}
	return cell, n + 1
}

// parseCell handles any cell but a bare number, if that needs no decision.
func (b *bodyReader) parseCell(l *lane, row int, cell []byte, g *guess) bool {
	c, v, ok := l.column, math.NaN(), true
	if len(cell) > 0 && cell[0] >= 'A' && c.index < 4 && isSummary(cell) {
		return false
	}
	switch {
	case c.role == unused:
		return true
	case c.kind == word:
		code, known := l.codes[string(cell)]
		if !known {
			if l.codes == nil {
				l.codes = map[string]int{}
			}
			code = len(l.codes)
			l.codes[string(cell)], g.labels[c] = code, append(g.labels[c], string(cell))
		}
		v = float64(code)
	case c.kind == clock:
		var m moment
		m, ok = parseClock(cell)
		v, c.monthFirst[g.slot+row : g.slot+row+1][0] = m.dayFirst, m.monthFirst
		if m.hasDate {
			g.hasDate[c] = true
		}
	case len(cell) == 0, c.numeric && (string(cell) == "NA" || bytes.EqualFold(cell, []byte("nan"))):
	case c.numeric:
		v, ok = parsePlain(cell, b.mark)
	default:
		ok = false
	}
	l.values[row] = v
	return ok
}

// accept moves a block's rows to the end of their columns.
func (b *bodyReader) accept(block Block, g guess) error {
	if err := b.release(block.Line); err != nil {
		return err
	}
	move := func(values []float64) []float64 {
		if g.slot == len(values) {
			return values[:g.slot+block.Lines]
		}
		return append(values, values[g.slot:g.slot+block.Lines]...)
	}
	for _, c := range b.used {
		if c.values = move(c.values); c.kind == clock {
			c.monthFirst, c.hasDate = move(c.monthFirst), c.hasDate || g.hasDate[c]
		}
		if labels := g.labels[c]; labels != nil {
			codes := make([]float64, len(labels))
			for i, label := range labels {
				codes[i] = c.code([]byte(label))
			}
			values := c.values[b.rows:]
			for i, local := range values {
				values[i] = codes[int(local)]
			}
		}
	}
	b.cells += block.Lines * len(b.columns)
	b.count(block.Line, block.Lines)
	return nil
}
