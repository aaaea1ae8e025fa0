package table

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// moment is a date or a time of day, in seconds since 1970 or since midnight.
type moment struct {
	// The two differ only for dates such as 01/02/2024. One that is impossible is NaN.
	dayFirst, monthFirst float64
	hasDate, hasTime     bool
	// shortYear says that the century is a guess.
	shortYear bool
	// partial marks a form such as Dec-14. dayFirst then has its reading as a month
	// of a year, and monthFirst that as a day of a month.
	partial bool
	// duration marks a number with a unit, such as 0.01 sec.
	duration bool
}

// zones has hours from UTC. Only differences matter, so a name that two zones share does no harm.
var zones = map[string]float64{
	"": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "ist": 1, "jst": 9, "kst": 9,
	"aest": 10, "aedt": 11, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}

// parseClock reads a date, a time of day, both, or a duration as pandas writes it.
func parseClock(cell []byte) (m moment, ok bool) {
	if len(cell) > 64 || len(cell) < 3 {
		return m, false
	}
	if seconds, ok := parseISO(cell); ok {
		return moment{dayFirst: seconds, monthFirst: seconds, hasDate: true, hasTime: true}, true
	}
	date, seconds := strings.ToLower(clean(cell)), 0.0
	if seconds, ok := parseDuration(date); ok {
		return moment{dayFirst: seconds, monthFirst: seconds, hasTime: true, duration: true}, true
	}
	if period, ok := parsePeriod(date); ok {
		return period, true
	}
	if d := date; len(d) >= 15 && d[8] == 't' && allDigits(d[:8]+d[9:15]) { // 20240131T130509
		date = d[:4] + "-" + d[4:6] + "-" + d[6:11] + ":" + d[11:13] + ":" + d[13:]
	}
	if n := len(date) - 4; n > 4 && date[n-1] == ' ' && date[0] >= 'a' && allDigits(date[n:]) { // Wed Jan 31 13:05:09 2024
		date = date[n:] + " " + date[:n-1]
	}
	if colon := strings.IndexByte(date, ':'); colon >= 0 {
		start := len(strings.TrimRight(date[:colon], "0123456789"))
		if seconds, ok = parseTime(date[start:]); !ok {
			return m, false
		}
		date, m.hasTime = strings.TrimRight(date[:start], " t_,"), true
	}
	if days, found := strings.CutSuffix(strings.TrimSuffix(date, " +"), " days"); found {
		n, err := strconv.Atoi(days)
		date, seconds = "", seconds+86400*float64(n)
		if m.hasTime = true; err != nil {
			return m, false
		}
	}
	if date != "" {
		m.setDate(date)
	}
	m.dayFirst += seconds
	m.monthFirst += seconds
	return m, (m.hasDate || m.hasTime) && (!math.IsNaN(m.dayFirst) || !math.IsNaN(m.monthFirst))
}

// parseDuration reads a number, a space and a unit of time, as MATLAB writes a timetable.
func parseDuration(s string) (float64, bool) {
	text, unit, _ := strings.Cut(s, " ")
	if secondsPer[unit] == 0 {
		return 0, false
	}
	v, ok := parsePlain([]byte(strings.Replace(text, ",", ".", 1)), '.')
	return seconds(v, secondsPer[unit]), ok
}

// parseISO is the fast path of parseClock, for 2024-01-31 13:05:09.25 in UTC or no zone.
func parseISO(b []byte) (seconds float64, ok bool) {
	b = bytes.TrimSuffix(bytes.TrimSuffix(b, []byte("Z")), []byte("+00:00"))
	if len(b) < 19 || b[4] != '-' || b[7] != '-' || b[10] != 'T' && b[10] != ' ' || b[13] != ':' || b[16] != ':' {
		return 0, false
	}
	var n [5]int
	for i, field := range [...][]byte{b[:4], b[5:7], b[8:10], b[11:13], b[14:16]} {
		end, v := scanDigits(field, 0, 0)
		if n[i] = int(v); end < len(field) {
			return 0, false
		}
	}
	seconds, ok = parsePlain(b[17:], '.')
	date := midnight(n[0], n[1], n[2])
	return date + (float64(3600*n[3]+60*n[4]) + seconds), ok && seconds >= 0 && seconds < 61 && n[4] < 61 && !math.IsNaN(date)
}

// parseTime reads 13:05, 13:05:09.25, 05:09.25 or 1:05 pm, with any offset from UTC.
func parseTime(s string) (seconds float64, ok bool) {
	rest := strings.TrimLeft(s, "0123456789:.,")
	fields := strings.Split(strings.Replace(s[:len(s)-len(rest)], ",", ".", 1), ":")
	if len(fields) == 4 { // some loggers put a colon before the milliseconds
		fields = []string{fields[0], fields[1], fields[2] + "." + fields[3]}
	}
	if len(fields) == 2 && !strings.Contains(fields[1], ".") {
		fields = append(fields, "0")
	}
	for i, field := range fields {
		v, ok := parsePlain([]byte(field), '.')
		if !ok || i > 0 && v >= 61 || i > 2 {
			return 0, false
		}
		seconds = 60*seconds + v
	}
	rest = strings.TrimSpace(rest)
	if len(rest) >= 2 && (rest[:2] == "am" || rest[:2] == "pm") {
		if seconds = math.Mod(seconds, 43200); rest[0] == 'p' {
			seconds += 43200
		}
		rest = strings.TrimSpace(rest[2:])
	}
	for _, utc := range []string{"z", "utc", "gmt"} {
		rest = strings.TrimPrefix(rest, utc)
	}
	if hours, ok := zones[rest]; ok {
		return seconds - 3600*hours, true
	}
	zone := strings.Replace(rest[1:], ":", "", 1)
	if len(zone) <= 2 {
		zone += "00"
	}
	n, err := strconv.Atoi(zone)
	offset := float64(n/100*3600 + n%100*60)
	if rest[0] == '-' {
		offset = -offset
	}
	return seconds - offset, err == nil && allDigits(zone) && len(zone) <= 4 && (rest[0] == '+' || rest[0] == '-')
}
