// Package parquet reads the flat columns of a Parquet file as a table.
//
// The metadata, the delta encodings and the compression come from libraries. The pages are
// walked here, because parquet-go's own reader takes whatever memory a page claims, and with
// its writer and protocol buffers it would add 1.9 MB to the page's download.
package parquet

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/table"
	"github.com/headwater-net/headwater/shared/series"
)

type file struct {
	ctx context.Context
	*reader.File
	meta   format.FileMetaData
	pandas pandasMetadata
}

// pandasMetadata is what pandas adds, to say which columns are its index and which hold periods or durations.
type pandasMetadata struct {
	Index   []any `json:"index_columns"`
	Columns []struct {
		Field string `json:"field_name"`
		Type  string `json:"numpy_type"`
	} `json:"columns"`
}

func (m pandasMetadata) typeOf(name string) string {
	for _, c := range m.Columns {
		if c.Field == name {
			return c.Type
		}
	}
	return ""
}

// Read reads a Parquet file.
func Read(ctx context.Context, source *reader.File) (*series.Data, error) {
	if err := source.Accept("a Parquet file", append([]string{"max-expanded"}, table.FrameFlags...)...); err != nil {
		return nil, err
	}
	f := &file{ctx: ctx, File: source}
	if err := f.readFooter(); err != nil {
		return nil, err
	}
	columns, err := f.columns()
	if err != nil {
		return nil, err
	}
	frame := &table.Frame{Rows: int(f.meta.NumRows)}
	for _, c := range columns {
		out := table.Column{Name: c.Name, Load: c.load, Spell: c.speller(f.pandas.typeOf(c.Name))}
		out.Index = slices.ContainsFunc(f.pandas.Index, func(name any) bool { return name == c.Name })
		if level, unnamed := strings.CutPrefix(c.Name, "__index_level_"); unnamed {
			out.Name = "Unnamed: " + strings.Trim(level, "_")
			useful, err := c.isUsefulIndex(out.Spell != nil)
			if err != nil {
				return nil, err
			}
			if !useful {
				continue
			}
		}
		// pandas stores an index after the columns, and a table has it before them.
		at := len(frame.Columns)
		if out.Index {
			at = slices.IndexFunc(append(frame.Columns, table.Column{}), func(c table.Column) bool { return !c.Index })
		}
		frame.Columns = slices.Insert(frame.Columns, at, out)
	}
	return table.ReadFrame(ctx, source, frame)
}

// isUsefulIndex reports whether a nameless index may hold times. Row numbers that do not rise are left over from joining or sorting.
func (c *column) isUsefulIndex(spelt bool) (bool, error) {
	if spelt {
		return true, nil
	}
	labels, err := c.load(int(c.f.meta.NumRows))
	for i := 1; i < len(labels); i++ {
		if !(labels[i] > labels[i-1]) {
			return false, err
		}
	}
	return true, err
}

func (f *file) corrupt(format string, args ...any) error {
	return f.Errorf("%s; the file is truncated or corrupt", fmt.Sprintf(format, args...))
}

// readFooter reads the metadata, which is followed by its length and the signature.
func (f *file) readFooter() error {
	tail, err := f.Bytes(f.Size()-8, 8, "the footer")
	if err != nil {
		return err
	}
	if string(tail[4:]) != "PAR1" {
		return f.corrupt("it does not end as a Parquet file does")
	}
	size := int64(binary.LittleEndian.Uint32(tail))
	b, err := f.Bytes(f.Size()-8-size, size, "the footer")
	if err != nil {
		return err
	}
	if _, err := decode(b, &f.meta); err != nil || len(f.meta.Schema) == 0 {
		return f.corrupt("its footer cannot be read")
	}
	f.meta.NumRows = 0 // some writers leave it so
	for _, group := range f.meta.RowGroups {
		if group.NumRows < 0 || group.NumRows > 1e12-f.meta.NumRows {
			return f.corrupt("a group claims %d rows", group.NumRows)
		}
		f.meta.NumRows += group.NumRows
	}
	for _, pair := range f.meta.KeyValueMetadata {
		if pair.Key == "pandas" && json.Unmarshal([]byte(pair.Value), &f.pandas) != nil {
			f.Warnf("its description by pandas cannot be read, so any index is taken for a column")
		}
	}
	return nil
}

// decode reads a Thrift structure from the start of b, and returns its length.
func decode(b []byte, into any) (int, error) {
	r := new(thrift.CompactProtocol).NewReaderFromBytes(b)
	err := thrift.NewDecoder(r).Decode(into)
	return r.BytesRead(), err
}

// columns returns the columns with one value in a row. The schema lists a tree depth first, and its leaves are stored.
func (f *file) columns() (columns []*column, err error) {
	var nested []string
	leaf, inside := 0, 0
	for _, e := range f.meta.Schema[1:] {
		children := int(max(0, e.NumChildren.V))
		switch flat := children == 0 && e.Type.Valid && e.RepetitionType.V != format.Repeated; {
		case inside > 0:
			inside--
		case flat:
			columns = append(columns, &column{f: f, SchemaElement: e, leaf: leaf})
		default:
			nested = append(nested, e.Name)
		}
		inside += children
		if children == 0 && e.Type.Valid {
			leaf++
		}
	}
	if slices.ContainsFunc(f.meta.RowGroups, func(g format.RowGroup) bool { return len(g.Columns) != leaf }) {
		return nil, f.corrupt("its groups of rows do not have its %d columns", leaf)
	}
	if nested != nil && len(f.Processes) == 0 {
		f.Warnf("left out columns of lists or structures: %s; flatten them to use them", reader.List(nested))
	}
	return columns, nil
}
