package parquet

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// page is a run of a column's values, or its dictionary.
type page struct {
	*column
	header     *format.PageHeader
	codec      format.CompressionCodec
	dictionary []float64
}

func (p page) rows() int {
	switch h := p.header; h.Type {
	case format.DictionaryPage:
		return int(h.DictionaryPageHeader.V.NumValues)
	case format.DataPageV2:
		return int(h.DataPageHeaderV2.V.NumValues)
	default:
		return int(h.DataPageHeader.V.NumValues)
	}
}

// read returns a value for each row. In a column that may be empty, levels of 0 and 1 say which rows have one.
func (p page) read(body []byte) (values []float64, err error) {
	h, rows, size := p.header, p.rows(), int(p.header.UncompressedPageSize)
	// A column of one value packs into almost nothing, so it is the whole file that earns the room to expand.
	if err := p.f.Expand(float64(p.f.Size()), max(float64(size), float64(rows))); err != nil {
		return nil, err
	}
	if err := p.f.Fits(float64(size)+3*8*float64(rows), reader.ReadFewer); err != nil {
		return nil, err
	}
	var levels []byte
	encoding, optional := format.Plain, p.RepetitionType.V == format.Optional && h.Type != format.DictionaryPage
	if h.Type == format.DataPageV2 {
		second := h.DataPageHeaderV2.V
		body = body[second.RepetitionLevelsByteLength:]
		levels, body = body[:second.DefinitionLevelsByteLength], body[second.DefinitionLevelsByteLength:]
		encoding, size = second.Encoding, size-len(levels)-int(second.RepetitionLevelsByteLength)
		if second.IsCompressed.Valid && !second.IsCompressed.V {
			p.codec = format.Uncompressed
		}
	}
	if body, err = p.inflate(body, size); err != nil {
		return nil, err
	}
	if h.Type == format.DataPage {
		encoding = h.DataPageHeader.V.Encoding
		if optional {
			end := 4 + int(binary.LittleEndian.Uint32(body))
			levels, body = body[4:end], body[end:]
		}
	}
	if !optional {
		return p.values(body, encoding, rows)
	}
	present, err := runs(levels, 1, rows)
	if err != nil {
		return nil, err
	}
	count := 0
	for _, level := range present {
		count += int(level)
	}
	if values, err = p.values(body, encoding, count); err != nil || count == rows {
		return values, err
	}
	for i, level := range present {
		present[i] = math.NaN()
		if level == 1 {
			present[i], values = values[0], values[1:]
		}
	}
	return present, nil
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
})

// inflate expands a page to exactly the size that its header gives.
func (p page) inflate(packed []byte, size int) (b []byte, err error) {
	if p.codec == format.Uncompressed || size == 0 {
		return packed, nil
	}
	b, n := make([]byte, size), 0
	switch p.codec {
	case format.Snappy:
		if n, err = snappy.DecodedLen(packed); err == nil && n == size {
			b, err = snappy.Decode(b, packed)
		}
	case format.Zstd:
		var decoder *zstd.Decoder
		if decoder, err = zstdDecoder(); err == nil {
			b, err = decoder.DecodeAll(packed, b[:0])
			n = len(b)
		}
	case format.Gzip:
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(packed)); err == nil {
			n, err = io.ReadFull(r, b)
		}
	case format.Brotli:
		n, err = io.ReadFull(brotli.NewReader(bytes.NewReader(packed)), b)
	case format.Lz4Raw, format.Lz4:
		n, err = lz4.UncompressBlock(packed, b)
		if err != nil && p.codec == format.Lz4 {
			n, err = hadoopBlocks(packed, b)
		}
	default:
		return nil, p.f.Errorf("it is compressed with %v, which cannot be read; save it with snappy, zstd or gzip", p.codec)
	}
	if err == nil && n != size {
		err = errPage
	}
	return b, err
}

// hadoopBlocks expands LZ4 blocks that each follow their two sizes, expanded and packed.
func hadoopBlocks(packed, b []byte) (n int, err error) {
	for len(packed) > 0 && err == nil {
		end, more := 8+int(binary.BigEndian.Uint32(packed[4:])), 0
		more, err = lz4.UncompressBlock(packed[8:end], b[n:])
		n, packed = n+more, packed[end:]
	}
	return n, err
}

// runs decodes n numbers of so many bits, which are stored in repeats and in packed groups of eight.
func runs(b []byte, width, n int) ([]float64, error) {
	out := make([]float64, 0, n)
	for len(out) < n {
		header, used := binary.Uvarint(b)
		if used <= 0 || width > 32 {
			return nil, errPage
		}
		b = b[used:]
		count := int(min(header>>1, uint64(n)))
		if header&1 == 0 {
			v := bitsAt(b, 0, width)
			for range min(count, n-len(out)) {
				out = append(out, v)
			}
			b = b[(width+7)/8:]
			continue
		}
		for i := range min(8*count, n-len(out)) {
			out = append(out, bitsAt(b, i*width, width))
		}
		b = b[min(len(b), count*width):]
	}
	return out, nil
}

// bitsAt reads a number from a bit on, with the lowest bits first.
func bitsAt(b []byte, at, width int) float64 {
	var word uint64
	for i := range (at%8 + width + 7) / 8 {
		word |= uint64(b[at/8+i]) << (8 * i)
	}
	return float64(word >> (at % 8) & (1<<width - 1))
}

// values decodes n values.
func (p page) values(b []byte, encoding format.Encoding, n int) (out []float64, err error) {
	switch {
	case n == 0:
	case encoding == format.Plain:
		out, err = p.plain(b, n)
	case encoding == format.RLE && p.Type.V == format.Boolean:
		out, err = runs(b[4:], 1, n)
	case encoding == format.PlainDictionary, encoding == format.RLEDictionary: //nolint:staticcheck // older files have it
		out, err = runs(b[1:], int(b[0]), n)
		for i, code := range out {
			out[i] = p.dictionary[int(code)]
		}
	case encoding == format.ByteStreamSplit:
		// The first bytes of all the values come first, then their second bytes, and so on.
		joined, size := make([]byte, len(b)), p.size()
		for i := range n * size {
			joined[i] = b[i%size*n+i/size]
		}
		out, err = p.plain(joined, n)
	default:
		out, err = p.deltas(b, encoding, n)
	}
	if err == nil && len(out) != n {
		err = errPage
	}
	return out, err
}

func (p page) deltas(b []byte, encoding format.Encoding, n int) (out []float64, err error) {
	// The library takes memory for the count in the third field, unchecked.
	rest, count := b, uint64(0)
	for range 3 {
		var used int
		count, used = binary.Uvarint(rest)
		rest = rest[max(0, used):]
	}
	var text []byte
	var ends []uint32
	switch {
	case !slices.Contains([]format.Encoding{format.DeltaBinaryPacked, format.DeltaLengthByteArray, format.DeltaByteArray}, encoding):
		return nil, p.f.Errorf("column %q has the encoding %d, which cannot be read; save the table again with pyarrow", p.Name, encoding)
	case count != uint64(n):
		return nil, errPage
	case encoding == format.DeltaBinaryPacked && p.Type.V == format.Int32:
		numbers, err := new(delta.BinaryPackedEncoding).DecodeInt32(nil, b)
		return plainFrom(p, numbers, err)
	case encoding == format.DeltaBinaryPacked:
		numbers, err := new(delta.BinaryPackedEncoding).DecodeInt64(nil, b)
		return plainFrom(p, numbers, err)
	case encoding == format.DeltaLengthByteArray:
		text, ends, err = new(delta.LengthByteArrayEncoding).DecodeByteArray(nil, b, nil)
	default:
		text, ends, err = new(delta.ByteArrayEncoding).DecodeByteArray(nil, b, nil)
	}
	for i := 1; i < len(ends) && err == nil; i++ {
		out = append(out, p.fromBytes(text[ends[i-1]:ends[i]]))
	}
	return out, err
}

// plainFrom gives decoded integers the meaning that they would have had if stored plainly.
func plainFrom[T int32 | int64](p page, numbers []T, err error) ([]float64, error) {
	if err != nil {
		return nil, err
	}
	b, err := binary.Append(nil, binary.LittleEndian, numbers)
	if err != nil {
		return nil, err
	}
	return p.plain(b, len(numbers))
}
