package text

import (
	"bytes"
	"context"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/table"
)

// content is a file's text, which can be read as UTF-8 any number of times.
type content struct {
	file     *reader.File
	encoding encoding.Encoding // nil for UTF-8
	skip     int64             // the length of a UTF-8 byte-order mark
	lines    int
	bareCR   bool
	// blocks cover the text. The last has no lines, and stands for whatever follows the last line feed.
	blocks []table.Block
}

func (c *content) open() io.Reader {
	var r io.Reader = io.NewSectionReader(c.file, c.skip, c.file.Size()-c.skip)
	if c.encoding != nil {
		r = c.encoding.NewDecoder().Reader(r)
	}
	if c.bareCR {
		r = &lineEnds{r: r}
	}
	return r
}

// decode finds the file's encoding and counts its lines.
func decode(ctx context.Context, f *reader.File) (*content, error) {
	c := &content{file: f}
	head := f.Head(1024)
	starts := func(mark string) bool { return strings.HasPrefix(string(head), mark) }
	switch {
	case f.Encoding != "":
		var err error
		if c.encoding, err = f.NamedEncoding(); err != nil {
			return nil, err
		}
		if marked := starts("\xef\xbb\xbf"); marked && c.encoding != unicode.UTF8 {
			return nil, f.Errorf("the file is marked as UTF-8; leave out --encoding")
		} else if marked {
			c.skip = 3
		}
	case starts("\xef\xbb\xbf"):
		c.skip = 3
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		c.encoding = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zerosAt(head, 1):
		c.encoding = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zerosAt(head, 0):
		c.encoding = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	valid, err := c.survey(ctx)
	if !valid {
		c.encoding = charmap.Windows1252
	}
	return c, err
}

// zerosAt reports whether every other byte from first on is mostly zero and the
// rest are not, as in UTF-16 text of digits.
func zerosAt(b []byte, first int) bool {
	var zeros [2]int
	for i, c := range b {
		if c == 0 {
			zeros[i%2]++
		}
	}
	return zeros[first] > len(b)/4 && zeros[1-first] <= len(b)/64
}

// survey counts lines, and reports whether the text is valid UTF-8.
func (c *content) survey(ctx context.Context) (valid bool, err error) {
	r := c.open()
	buffer := make([]byte, min(1<<18, c.file.Size()/8+16))
	valid, c.lines, c.blocks = true, 1, []table.Block{{Offset: c.skip, Line: 1}}
	offset := c.skip
	for kept, last := 0, false; !last; {
		n, err := io.ReadFull(r, buffer[kept:])
		if last = err == io.EOF || err == io.ErrUnexpectedEOF; err != nil && !last {
			return valid, err
		}
		b := buffer[:kept+n]
		// A character or a line end may continue in the next block.
		end := len(b)
		if !last {
			for end--; end > len(b)-utf8.UTFMax && (!utf8.RuneStart(b[end]) || b[end] == '\n' && b[end-1] == '\r'); {
				end--
			}
		}
		block := b[:end]
		if i := bytes.IndexByte(block, 0); i >= 0 {
			return valid, c.file.Errorf("line %d holds binary data, so the file is corrupt or in no known format; the formats are %s",
				c.lines+bytes.Count(block[:i], []byte{'\n'}), "text tables, xlsx, NumPy, MATLAB, EEGLAB, EDF, BDF, BrainVision, FIF, Parquet, HDF5, Phy and NWB")
		}
		valid = valid && utf8.Valid(block)
		c.lines += bytes.Count(block, []byte{'\n'})
		if i := bytes.LastIndexByte(block, '\n'); i >= 0 {
			open := &c.blocks[len(c.blocks)-1]
			open.Size, open.Lines = int(offset-open.Offset)+i+1, c.lines-open.Line
			c.blocks = append(c.blocks, table.Block{Offset: offset + int64(i) + 1, Line: c.lines})
		}
		offset += int64(end)
		if returns := bytes.Count(block, []byte{'\r'}); returns > 0 {
			bare := returns - bytes.Count(block, []byte("\r\n"))
			c.lines, c.bareCR = c.lines+bare, c.bareCR || bare > 0
		}
		if kept = copy(buffer, b[end:]); ctx.Err() != nil {
			return valid, ctx.Err()
		}
	}
	return valid, nil
}

// lineEnds turns CR and CRLF into LF.
type lineEnds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineEnds) Read(b []byte) (int, error) {
	n, err := l.r.Read(b)
	kept := 0
	for _, c := range b[:n] {
		if c != '\n' || !l.afterCR {
			if b[kept] = c; c == '\r' {
				b[kept] = '\n'
			}
			kept++
		}
		l.afterCR = c == '\r'
	}
	return kept, err
}
