package table

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

var (
	powersOfTen  [23]float64
	powersOfFive [28]uint64
	shifts       = [9]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
)

func init() {
	for i := range powersOfTen {
		powersOfTen[i] = math.Pow10(i)
	}
	powersOfFive[0] = 1
	for i := 1; i < len(powersOfFive); i++ {
		powersOfFive[i] = 5 * powersOfFive[i-1]
	}
}

// loadDigits takes eight bytes as digits, and counts those at the front that are.
func loadDigits(b []byte) (word uint64, n int) {
	word = binary.LittleEndian.Uint64(b) ^ 0x3030303030303030
	return word, bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
}

// valueOf is the number that the first n digits of a word spell. It joins them in pairs, fours and eights.
func valueOf(word uint64, n int) uint64 {
	word <<= uint(64 - 8*n)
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
	if len(b) < 32 {
		return scanAny(b, mark)
	}
	// Most numbers have under eight digits on each side of the mark, and no exponent.
	text, sign := (*[32]byte)(b), 0
	if text[0] == '-' {
		sign = 1
	}
	word, whole := loadDigits(text[sign : sign+8])
	mantissa, end, decimals := valueOf(word, whole), sign+whole&7, 0
	if text[end] == mark && mark != 0 {
		word, decimals = loadDigits(text[end+1 : end+9])
		mantissa, end = mantissa*shifts[decimals]+valueOf(word, decimals), end+1+decimals
	}
	if whole == 0 || whole|decimals >= 8 || text[end&31]|0x20 == 'e' {
		return scanAny(b, mark)
	}
	return math.Float64frombits(math.Float64bits(float64(int64(mantissa))/powersOfTen[decimals]) | uint64(sign)<<63), end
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
	return math.Float64frombits(math.Float64bits(v) | uint64(first)<<63), i
}

// quotient is m / 10^k = m / 5^k / 2^k. It divides to over 60 bits and marks any
// remainder in the last, so that the one conversion rounds correctly.
func quotient(m uint64, k int) float64 {
	divisor := powersOfFive[k]
	up, down := bits.LeadingZeros64(m|1), bits.LeadingZeros64(divisor)
	m <<= up & 63
	q, rest := bits.Div64(m>>2, m<<62, divisor<<(down&63))
	return float64(int64(q|min(rest, 1))) * math.Float64frombits(uint64(1023+down-up-62-k)<<52)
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
