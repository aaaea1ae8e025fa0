package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// column is a column with one value in a row. Text is held as indices into labels.
type column struct {
	f *file
	format.SchemaElement
	// leaf is its place among the stored columns.
	leaf   int
	labels []string
	codes  map[string]int
}

var errPage = errors.New("a page does not hold what its header says")

// load returns so many of the first values.
func (c *column) load(rows int) (values []float64, err error) {
	if err := c.f.Reserve(float64(rows), reader.ReadFewer); err != nil {
		return nil, err
	}
	for _, group := range c.f.meta.RowGroups {
		if len(values) >= rows {
			break
		}
		chunk := group.Columns[c.leaf]
		if chunk.FilePath != "" {
			return nil, c.f.Errorf("it only describes data in other files; give those")
		}
		values, err = c.readChunk(values, &chunk.MetaData, len(values)+int(group.NumRows), rows)
		if err != nil && !fault.IsInput(err) && c.f.ctx.Err() == nil {
			err = c.f.corrupt("column %q: %v", c.Name, err)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(values) > rows {
		return slices.Clone(values[:rows]), nil // the rest of the page was not reserved
	}
	return values, nil
}

// readChunk appends the values of a group of rows that ends at row end, until there are enough.
func (c *column) readChunk(values []float64, chunk *format.ColumnMetaData, end, enough int) (_ []float64, err error) {
	defer func() {
		if r := recover(); r != nil { // the library's decoders trust their input
			err = fmt.Errorf("%w (%v)", errPage, r)
		}
	}()
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset > 0 {
		at = min(at, chunk.DictionaryPageOffset)
	}
	var dictionary []float64
	for len(values) < min(end, enough) && c.f.ctx.Err() == nil {
		header, body, err := c.f.page(&at)
		if err != nil {
			return nil, err
		}
		p := page{column: c, header: header, codec: chunk.Codec, dictionary: dictionary}
		switch rows := p.rows(); {
		case header.Type == format.IndexPage:
		case rows < 0 || header.Type != format.DictionaryPage && rows > end-len(values):
			return nil, errPage
		case header.Type == format.DictionaryPage:
			dictionary, err = p.read(body)
		default:
			var more []float64
			more, err = p.read(body)
			// Memory follows the pages, as the count of rows is only a claim.
			if need := len(values) + len(more); need > cap(values) {
				values = append(make([]float64, 0, max(need, min(enough, 8*need))), values...)
			}
			values = append(values, more...)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, c.f.ctx.Err()
}

// page reads the page at an offset, and moves that on.
func (f *file) page(at *int64) (header *format.PageHeader, body []byte, err error) {
	// A header has no stated length. Most are short, but they may quote a long text as their least or greatest value.
	for size := int64(256); ; size *= 16 {
		b, err := f.Bytes(*at, min(size, f.Size()-*at), "a page")
		if err != nil {
			return nil, nil, err
		}
		header = new(format.PageHeader)
		n, err := decode(b, header)
		if err == nil {
			body, err = f.Bytes(*at+int64(n), int64(header.CompressedPageSize), "a page")
			*at += int64(n + len(body))
			if err == nil && header.CRC != 0 && crc32.ChecksumIEEE(body) != uint32(header.CRC) {
				err = errors.New("a page fails its checksum")
			}
			return header, body, err
		}
		if int64(len(b)) < size || size >= 1<<24 {
			return nil, nil, errors.New("a page has no header")
		}
	}
}

// code stands for a text by its place among the labels.
func (c *column) code(text []byte) float64 {
	if len(text) == 0 {
		return math.NaN()
	}
	text = text[:min(len(text), 1024)]
	code, known := c.codes[string(text)]
	if !known {
		if c.codes == nil {
			c.codes = map[string]int{}
		}
		label := string(text)
		code, c.codes[label], c.labels = len(c.labels), len(c.labels), append(c.labels, label)
	}
	return float64(code)
}
