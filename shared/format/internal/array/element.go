package array

import (
	"encoding/binary"
	"math"
)

// Type is the binary form of a number.
type Type struct {
	// Kind is 'i', 'u' or 'f', as in NumPy.
	Kind byte
	// Size is in bytes.
	Size int
	Big  bool
}

// Valid reports whether Decode knows the type.
func (t Type) Valid() bool {
	switch t.Kind {
	case 'i', 'u':
		return t.Size >= 1 && t.Size <= 4 || t.Size == 8
	case 'f':
		return t.Size == 2 || t.Size == 4 || t.Size == 8 || t.Size == 16 && !t.Big
	}
	return false
}

// Decode fills out with the numbers at the start of b.
func (t Type) Decode(out []float64, b []byte) { t.Gather(out, b, t.Size) }

// Gather fills out with numbers that lie stride bytes apart in b.
func (t Type) Gather(out []float64, b []byte, stride int) {
	switch le := binary.LittleEndian; t {
	case Type{'f', 8, false}:
		for i := range out {
			out[i] = math.Float64frombits(le.Uint64(b[i*stride:]))
		}
	case Type{'f', 4, false}:
		for i := range out {
			out[i] = float64(math.Float32frombits(le.Uint32(b[i*stride:])))
		}
	case Type{'i', 2, false}:
		for i := range out {
			out[i] = float64(int16(le.Uint16(b[i*stride:])))
		}
	default:
		for i := range out {
			out[i] = t.One(b[i*stride:])
		}
	}
}

// One decodes the number at the start of b.
func (t Type) One(b []byte) float64 {
	if t.Size == 16 {
		return extended(b)
	}
	var bits uint64
	for i := range t.Size {
		if !t.Big {
			i = t.Size - 1 - i
		}
		bits = bits<<8 | uint64(b[i])
	}
	switch unused := 64 - 8*t.Size; {
	case t.Kind == 'u':
		return float64(bits)
	case t.Kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case t.Size == 8:
		return math.Float64frombits(bits)
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return half(bits)
}

// half decodes IEEE 754 binary16.
func half(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// extended decodes NumPy's 16-byte long double. On x86 that is 80 bits, whose
// mantissa begins with an explicit 1, and then padding that may hold anything.
func extended(b []byte) float64 {
	mantissa, top := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint16(b[8:])
	sign, exponent := 1-2*float64(top>>15), int(top&0x7fff)
	if exponent == 0x7fff && mantissa<<1 != 0 {
		return math.NaN()
	}
	return sign * math.Ldexp(float64(mantissa), exponent-16383-63)
}

// IsExtended reports whether the 16-byte floats in b can be x86's, rather than
// the IEEE quadruples that other processors store under the same name.
func IsExtended(b []byte) bool {
	for ; len(b) >= 16; b = b[16:] {
		mantissa, exponent := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint16(b[8:])&0x7fff
		if (exponent != 0) != (mantissa>>63 == 1) || exponent != 0 && exponent != 0x7fff && (exponent < 16383-1100 || exponent > 16383+1100) {
			return false
		}
	}
	return true
}
