package parquet

import (
	"encoding/binary"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/headwater-net/headwater/shared/format/internal/array"
)

// size is that of a value in bytes, or 0 where it varies.
func (c *column) size() int {
	return map[format.Type]int{
		format.Int32: 4, format.Float: 4, format.Int64: 8, format.Double: 8, format.Int96: 12, format.FixedLenByteArray: int(c.TypeLength.V),
	}[c.Type.V]
}

func (c *column) is(kind deprecated.ConvertedType) bool {
	return c.ConvertedType.Valid && c.ConvertedType.V == kind
}

// decimals is the scale of a decimal number, if the column holds those.
func (c *column) decimals() (scale int, ok bool) {
	if d, ok := c.LogicalType.Value.(*format.DecimalType); ok {
		return int(d.Scale), true
	}
	return int(c.Scale.V), c.is(deprecated.Decimal)
}

func (c *column) isHalf() bool {
	_, ok := c.LogicalType.Value.(*format.Float16Type)
	return ok && c.size() == 2
}

// plain decodes n values that are stored one after the other.
func (c *column) plain(b []byte, n int) ([]float64, error) {
	size := c.size()
	if size < 0 || n*size > len(b) || n > 8*len(b) {
		return nil, errPage
	}
	out := make([]float64, n)
	switch c.Type.V {
	case format.Float, format.Double:
		array.Type{Kind: 'f', Size: size}.Decode(out, b)
	case format.Int32, format.Int64:
		c.integers(out, b)
	default:
		for i := range out {
			switch c.Type.V {
			case format.Boolean:
				out[i] = bitsAt(b, i, 1)
			case format.Int96: // nanoseconds into a Julian day
				const julianEpoch = 2440588
				days := float64(binary.LittleEndian.Uint32(b[12*i+8:])) - julianEpoch
				out[i] = 86400*days + float64(binary.LittleEndian.Uint64(b[12*i:]))/1e9
			case format.FixedLenByteArray:
				out[i] = c.fromBytes(b[i*size:][:size])
			default:
				end := 4 + int(binary.LittleEndian.Uint32(b))
				out[i], b = c.fromBytes(b[4:end]), b[end:]
			}
		}
	}
	return out, nil
}

func (c *column) integers(out []float64, b []byte) {
	t := array.Type{Kind: 'i', Size: c.size()}
	if integer, ok := c.LogicalType.Value.(*format.IntType); ok && !integer.IsSigned || c.is(deprecated.Uint32) || c.is(deprecated.Uint64) {
		t.Kind = 'u'
	}
	t.Decode(out, b)
	if scale, ok := c.decimals(); ok {
		for i := range out {
			out[i] /= math.Pow10(scale)
		}
	}
}

// fromBytes reads a value that is stored as bytes: a half-precision number, a big-endian decimal, or text.
func (c *column) fromBytes(b []byte) float64 {
	if c.isHalf() {
		return array.Type{Kind: 'f', Size: 2}.One(b)
	}
	scale, ok := c.decimals()
	if !ok {
		return c.code(b)
	}
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	v, _ := n.Float64()
	return v / math.Pow10(scale)
}

type speller = func(text []byte, v float64) []byte

// speller says how a table would write the column's values, or returns nil for numbers.
func (c *column) speller(pandasType string) speller {
	_, isDecimal := c.decimals()
	_, isDate := c.LogicalType.Value.(*format.DateType)
	switch logical := c.LogicalType.Value.(type) {
	case *format.TimestampType:
		if logical.Unit.Value != nil {
			return spellDate(logical.Unit.Value.Duration())
		}
	case *format.TimeType:
		if logical.Unit.Value != nil {
			return spellClock(logical.Unit.Value.Duration())
		}
	}
	switch {
	case isDate, c.is(deprecated.Date):
		return spellDate(24 * time.Hour)
	case c.Type.V == format.Int96:
		return spellDate(time.Second)
	case c.is(deprecated.TimestampMillis):
		return spellDate(time.Millisecond)
	case c.is(deprecated.TimestampMicros):
		return spellDate(time.Microsecond)
	case c.Type.V == format.Int64:
		return spellPandas(pandasType)
	case c.Type.V >= format.ByteArray && !isDecimal && !c.isHalf():
		return func(text []byte, code float64) []byte { return append(text, c.labels[int(code)]...) }
	}
	return nil
}

// after is the time that lies so many units after 1970 began.
func after(v float64, unit time.Duration) time.Time {
	perSecond := float64(time.Second) / float64(unit)
	whole := math.Floor(v / perSecond)
	if unit >= time.Second {
		whole, perSecond, v = math.Floor(v*unit.Seconds()), 1, v*unit.Seconds()
	}
	return time.Unix(int64(max(-1e12, min(1e12, whole))), int64(1e9*min(1, (v-whole*perSecond)/perSecond))).UTC()
}

func spellDate(unit time.Duration) speller {
	return func(text []byte, v float64) []byte {
		return after(v, unit).AppendFormat(text, "2006-01-02T15:04:05.999999999")
	}
}

func spellClock(unit time.Duration) speller {
	return func(text []byte, v float64) []byte { return after(v, unit).AppendFormat(text, "15:04:05.999999999") }
}

var (
	pandasTime  = regexp.MustCompile(`^(period|timedelta64)\[\d*([a-zA-Z]+)`)
	pandasUnits = map[string]time.Duration{
		"W": 7 * 24 * time.Hour, "D": 24 * time.Hour, "h": time.Hour, "H": time.Hour, "min": time.Minute, "T": time.Minute,
		"s": time.Second, "S": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond,
	}
	pandasMonths = map[string]float64{"M": 1, "Q": 3, "Y": 12, "A": 12}
)

// spellPandas spells the integers that stand for pandas' periods, which count from 1970, and for its durations.
func spellPandas(kind string) speller {
	found := pandasTime.FindStringSubmatch(kind)
	switch {
	case found == nil:
		return nil
	case found[1] == "timedelta64" && pandasUnits[found[2]] > 0:
		return func(text []byte, v float64) []byte {
			return append(strconv.AppendFloat(text, v*float64(pandasUnits[found[2]])/1e9, 'g', -1, 64), " s"...)
		}
	case pandasUnits[found[2]] > 0:
		return spellDate(pandasUnits[found[2]])
	case pandasMonths[found[2]] > 0:
		return func(text []byte, v float64) []byte {
			return time.Unix(0, 0).UTC().AddDate(0, int(max(-1e6, min(1e6, v*pandasMonths[found[2]]))), 0).AppendFormat(text, time.DateOnly)
		}
	}
	return nil
}
