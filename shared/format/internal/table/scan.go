package table

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

var (
	powersOfTen  [23]float64
	powersOfFive [28]divisor
	shifts       = [9]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
)

func init() {
	for i := range powersOfTen {
		powersOfTen[i] = math.Pow10(i)
	}
	for k, power := 1, uint64(5); k < len(powersOfFive); k, power = k+1, 5*power {
		d, shift := &powersOfFive[k], bits.LeadingZeros64(power)
		d.value, d.exponent = power<<shift, 1023+shift-62-k
		d.reciprocal, _ = bits.Div64(1<<63, 0, d.value)
	}
}

// divisor is a power of five shifted to fill 64 bits, with 2¹²⁷ over it rounded
// down, and the float exponent that makes a quotient by it one by the power of ten.
type divisor struct {
	value, reciprocal uint64
	exponent          int
}

// loadDigits takes eight bytes as digits, and counts those at the front that are.
func loadDigits(b []byte) (word uint64, n int) {
	word = binary.LittleEndian.Uint64(b) ^ 0x3030303030303030
	others := (word + 0x7676767676767676 | word) & 0x8080808080808080
	// This sums a one for each byte below the first of the others. A bit scan is slower on AMD processors.
	return word, int((others - 1) &^ others >> 7 & 0x0101010101010101 * 0x0101010101010101 >> 56)
}

// valueOf is the number that the first n digits of a word spell. It joins them in pairs, fours and eights.
func valueOf(word uint64, n int) uint64 {
	half := uint(32-4*n) & 63 // two shifts, as one of 64 would need a test
	word = word << half << half
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scanDigits appends the digits from b[i] on to a number, and returns where they end.
func scanDigits(b []byte, i int, number uint64) (int, uint64) {
	for len(b)-i >= 8 {
		word, n := loadDigits(b[i:])
		if i, number = i+n, number*shifts[n]+valueOf(word, n); n < 8 {
			return i, number
		}
	}
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		number = number*10 + uint64(b[i]-'0')
	}
	return i, number
}

// scanNumber reads the finite, undecorated number at the start of b, correctly
// rounded, and returns its length, or 0. mark is the decimal mark, or 0 for none.
func scanNumber(b []byte, mark byte) (float64, int) {
	if len(b) < 40 {
		return scanAny(b, mark)
	}
	// Most numbers have under eight digits before the mark, and no exponent.
	text, sign := (*[40]byte)(b), 0
	if text[0] == '-' {
		sign = 1
	}
	word, whole := loadDigits(text[sign : sign+8])
	if uint(whole-1) >= 7 {
		return scanAny(b, mark)
	}
	front, end := valueOf(word, whole), sign+whole&7
	if c := text[end]; c != mark || mark == 0 {
		if c|0x20 == 'e' {
			return scanAny(b, mark)
		}
		return signed(float64(int64(front)), sign), end
	}
	word, decimals := loadDigits(text[end+1 : end+9])
	mantissa := front*shifts[decimals] + valueOf(word, decimals)
	if decimals < 8 {
		if end += 1 + decimals; text[end]|0x20 == 'e' {
			return scanAny(b, mark)
		}
		return signed(float64(int64(mantissa))/powersOfTen[decimals], sign), end
	}
	// The lengths of full doubles vary at random, so no branch depends on them.
	second, more := loadDigits(text[end+9 : end+17])
	third, most := loadDigits(text[end+17 : end+25])
	most &= -(more >> 3)
	mantissa = (mantissa*shifts[more]+valueOf(second, more))*shifts[most] + valueOf(third, most)
	decimals += more + most
	if end += 1 + decimals; decimals+whole*int(min(front, 1)) > 19 || text[end]|0x20 == 'e' {
		return scanAny(b, mark)
	}
	return signed(quotient(mantissa, decimals), sign), end
}

func signed(v float64, sign int) float64 {
	return math.Float64frombits(math.Float64bits(v) | uint64(sign)<<63)
}

// scanAny is scanNumber for numbers of any length.
func scanAny(b []byte, mark byte) (float64, int) {
	if len(b) == 0 {
		return 0, 0
	}
	first := 0
	if b[0] == '-' {
		first = 1
	}
	i, mantissa := scanDigits(b, first, 0)
	digits, exponent := i-first, 0
	if i < len(b) && b[i] == mark && mark != 0 {
		point := i + 1
		i, mantissa = scanDigits(b, point, mantissa)
		digits, exponent = digits+i-point, point-i
	}
	if digits == 0 {
		return 0, 0
	}
	for j := first; digits > 19 && (b[j] == '0' || b[j] == mark); j++ {
		if b[j] == '0' {
			digits--
		}
	}
	if i+1 < len(b) && b[i]|0x20 == 'e' {
		start := i + 1
		if b[start] == '-' || b[start] == '+' {
			start++
		}
		end, power := scanDigits(b, start, 0)
		if end == start || end > start+4 {
			return 0, 0
		}
		if b[i+1] == '-' {
			power = -power
		}
		i, exponent = end, exponent+int(power)
	}
	var v float64
	switch {
	case digits > 19 || exponent <= -len(powersOfFive) || exponent > 0 && (mantissa >= 1<<53 || exponent >= len(powersOfTen)):
		return scanSlowly(b[:i], mark)
	case exponent >= 0: // with exact operands, one operation rounds correctly (Clinger 1990)
		v = float64(mantissa) * powersOfTen[exponent]
	case digits <= 15 && -exponent < len(powersOfTen):
		v = float64(int64(mantissa)) / powersOfTen[-exponent]
	default:
		v = quotient(mantissa, -exponent)
	}
	return signed(v, first), i
}

// quotient is m / 10^k = m / 5^k / 2^k, for k above 0. It finds over 60 bits and marks
// any remainder in the last, so that the one conversion rounds correctly.
func quotient(m uint64, k int) float64 {
	d, up := &powersOfFive[k], bits.LeadingZeros64(m|1)
	m <<= up & 63
	// The product is under 2 too low, which matters only if its last nine bits are about to carry, or 0.
	q, _ := bits.Mul64(m, d.reciprocal)
	if (q+2)&0x1ff > 2 {
		q = q>>1 | 1
	} else {
		var rest uint64
		q, rest = bits.Div64(m>>2, m<<62, d.value)
		q |= min(rest, 1)
	}
	return float64(int64(q)) * math.Float64frombits(uint64(d.exponent-up)<<52)
}

func scanSlowly(b []byte, mark byte) (float64, int) {
	text := append(make([]byte, 0, 48), b...)
	for i, c := range text {
		if c == mark {
			text[i] = '.'
		}
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, 0
	}
	return v, len(b)
}

// parsePlain is the fast path of parseNumber.
func parsePlain(b []byte, mark byte) (float64, bool) {
	v, n := scanNumber(b, mark)
	return v, n == len(b) && n > 0
}
