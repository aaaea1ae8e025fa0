package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// monthNames maps each name of a month, and each beginning of three letters or more, to its number.
var monthNames = func() map[string]int {
	names := map[string]int{}
	for i, spellings := range []string{
		"january januar janvier enero gennaio januari janeiro jänner", "february februar février fevrier febrero febbraio februari fevereiro",
		"march märz mrz mars marzo maart mrt março", "april avril abril aprile", "may mai mayo maggio mei maio",
		"june juni juin junio giugno junho", "july juli juillet julio luglio julho", "august août aout agosto augustus",
		"september septembre septiembre settembre setembro", "october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro", "december dezember décembre diciembre dicembre dezembro",
	} {
		for name := range strings.FieldsSeq(spellings) {
			for letters := []rune(name); len(letters) >= 3; letters = letters[:len(letters)-1] {
				names[string(letters)] = i + 1
			}
		}
	}
	delete(names, "jui") // juin or juillet
	return names
}()

var (
	periodAfterYear  = regexp.MustCompile(`^(?:fy ?)?(\d{4})[-_:./ ]?([qmwhs])[- ]?(\d{1,2})(?:-([1-7]))?$`)
	periodBeforeYear = regexp.MustCompile(`^(?:([qh])(\d)|(\d)([qh])|(w|wk|week|kw) ?(\d{1,2}))[-_/' ]*(?:fy ?)?(\d{4}|\d\d)$`)
	// colonPeriod is how gretl writes a quarter, 1950:1, and a month, 1950:01.
	colonPeriod = regexp.MustCompile(`^((?:1[89]|20)\d\d):([1-4]|0[1-9]|1[0-2])$`)
	fiscalYear  = regexp.MustCompile(`^fy ?(\d{4})$`)
	// dateRange is how pandas writes a week.
	dateRange = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$`)
)

// parsePeriod reads the start of a period such as 2020Q4, Q4 2020, 4Q20, 2020M12, 2020H1 or 2020-W05.
func parsePeriod(s string) (m moment, ok bool) {
	if !strings.ContainsAny(s, "qmwhsf/:") || strings.Count(s, ":") > 1 {
		return m, false
	}
	var year, letter, count, dayOfWeek string
	if found := dateRange.FindStringSubmatch(s); found != nil {
		m.setDate(found[1])
		return m, !math.IsNaN(m.dayFirst)
	} else if found := periodAfterYear.FindStringSubmatch(s); found != nil {
		year, letter, count, dayOfWeek = found[1], found[2], found[3], found[4]
	} else if found := colonPeriod.FindStringSubmatch(s); found != nil {
		year, letter, count = found[1], map[int]string{1: "q", 2: "m"}[len(found[2])], found[2]
	} else if found := fiscalYear.FindStringSubmatch(s); found != nil {
		year, letter, count = found[1], "m", "1"
	} else if found := periodBeforeYear.FindStringSubmatch(s); found != nil && (len(found[7]) == 4 || !isPlainName(s)) {
		year, letter, count = found[7], found[1]+found[4], found[2]+found[3]+found[6]
	} else {
		return m, false
	}
	y, _ := strconv.Atoi(year) // the patterns admit only digits
	n, _ := strconv.Atoi(count)
	start := math.NaN()
	switch months := map[string]int{"m": 1, "q": 3, "h": 6, "s": 6}[letter]; {
	case len(year) == 4 && (y < 1500 || y > 2300):
	case months > 0 && dayOfWeek == "":
		start = midnight(y, (n-1)*months+1, 1)
	case months == 0 && n <= 53:
		days, _ := strconv.Atoi(dayOfWeek)
		start = isoWeek(y, n) + day*float64(max(0, days-1))
	}
	return moment{dayFirst: start, monthFirst: start, hasDate: true, shortYear: len(year) == 2}, !math.IsNaN(start)
}

// isPlainName reports whether a text such as q120 or h1_10 is more likely a name than a period with a short year.
func isPlainName(s string) bool {
	return s[0] > '9' && (s[0] != 'q' || !strings.ContainsAny(s, "-/' "))
}

// isoWeek is the Monday of a week. The first week is the one with 4 January.
func isoWeek(year, week int) float64 {
	fourth := midnight(year, 1, 4)
	return fourth + day*float64(7*(week-1)-weekday(math.Floor(fourth/day)))
}

// weekday counts from Monday, for a day that counts from 1 January 1970.
func weekday(days float64) int { return (int(math.Mod(days, 7)) + 10) % 7 }

// anyLeapYear stands in for a year that a date leaves out.
const anyLeapYear = 2000

// dateFields splits a date into its numbers, their widths, and the month if that is named.
func dateFields(s string) (n, width []int, month int, ok bool) {
	for field := range strings.FieldsFuncSeq(s, func(c rune) bool { return strings.ContainsRune("-/.,' 年月日", c) }) {
		if end := len(field) - 2; end > 0 && end <= 2 && allDigits(field[:end]) && strings.Contains("st nd rd th", field[end:]) {
			field = field[:end]
		}
		v, err := strconv.Atoi(field)
		switch {
		case err == nil && len(field) <= 4:
			n, width = append(n, v), append(width, len(field))
		case monthNames[field] > 0 && month == 0:
			month = monthNames[field]
		case len(field) < 3 || !strings.Contains("mon tue wed thu fri sat sun", field[:3]):
			return nil, nil, 0, false
		}
	}
	return n, width, month, len(n) > 0
}

// packedMonth is a date as Stata, SAS and R's yearmon write it: 31jan2024 or jan2024.
var packedMonth = regexp.MustCompile(`^(\d{1,2})?([a-z]{3})(\d{4})$`)

// setDate reads a date. A reading that is impossible is NaN.
func (m *moment) setDate(s string) {
	if parts := packedMonth.FindStringSubmatch(s); parts != nil {
		s = strings.Join(parts[1:], " ")
	}
	m.hasDate, m.dayFirst, m.monthFirst = true, math.NaN(), math.NaN()
	n, width, month, ok := dateFields(s)
	if !ok {
		return
	}
	switch yearFirst, last := width[0] == 4, width[len(n)-1]; {
	case month > 0 && len(n) == 2 && yearFirst:
		m.dayFirst = midnight(n[0], month, n[1])
	case month > 0 && len(n) == 2:
		m.dayFirst, m.shortYear = midnight(n[1], month, n[0]), last <= 2
	case month > 0 && len(n) == 1 && yearFirst:
		m.dayFirst = midnight(n[0], month, 1)
	case month > 0 && len(n) == 1 && last <= 2:
		m.partial, m.shortYear, m.monthFirst = true, true, midnight(anyLeapYear, month, n[0])
		if last == 2 {
			m.dayFirst = midnight(n[0], month, 1)
		}
		return
	case month > 0, strings.Contains(strings.Trim(s, "montuewdhfrisay, "), " "), strings.Contains(s, "'"):
	case len(n) == 2 && yearFirst && (last == 2 || last == 1 && n[0] >= 1800 && n[0] <= 2200):
		m.dayFirst = midnight(n[0], n[1], 1)
	case len(n) == 2 && last == 4 && n[1] >= 1800 && n[1] <= 2200:
		m.dayFirst = midnight(n[1], n[0], 1)
	case len(n) == 3 && yearFirst:
		m.dayFirst = midnight(n[0], n[1], n[2])
	case len(n) == 3 && last%2 == 0:
		m.dayFirst, m.monthFirst, m.shortYear = midnight(n[2], n[1], n[0]), midnight(n[2], n[0], n[1]), last == 2
		return
	}
	m.monthFirst = m.dayFirst
}

// midnight is the start of a day in seconds since 1970, or NaN if there is no such day.
func midnight(year, month, day int) float64 {
	if year < 69 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if int(t.Month()) != month || t.Day() != day {
		return math.NaN()
	}
	return float64(t.Unix())
}

// unpack reads a number such as 202401, 20240131 or 20240131130509 as a date.
func unpack(v float64) (seconds float64, ok bool) {
	text := strconv.FormatFloat(v, 'f', -1, 64)
	date, err := time.Parse("20060102150405"[:min(14, len(text))], text)
	return float64(date.Unix()), err == nil && len(text) >= 6 && date.Year() >= 1600 && date.Year() <= 2200
}

// unpackDotted reads numbers such as 1950.01 to 1950.12 as months, or 1950.1 to 1950.4 as quarters, or returns nil.
func unpackDotted(values []float64) []float64 {
	if !(slices.Min(values) > 1000 && slices.Max(values) < 2300 && slices.Max(values)-slices.Min(values) > 1) {
		return nil
	}
	for _, form := range []struct{ scale, months float64 }{{10, 3}, {100, 1}} {
		dates := make([]float64, len(values))
		for i, v := range values {
			year, fraction := math.Modf(v)
			period := math.Round(fraction * form.scale)
			dates[i] = midnight(int(year), int((period-1)*form.months)+1, 1)
			if math.Abs(period-fraction*form.scale) > 1e-6 {
				dates[i] = math.NaN()
			}
		}
		if !slices.ContainsFunc(dates, math.IsNaN) {
			return dates
		}
	}
	return nil
}

// passYears moves dates by whole cycles of so many years, where that brings each close to the
// one before: by a century where years have two digits, and by a year where they are left out.
func passYears(dates []float64, years int) {
	cycles, last := 0, math.NaN()
	for i, v := range dates {
		if math.IsNaN(v) {
			continue
		}
		if jump := (v - last) / (yearSeconds * float64(years)); math.Abs(jump) > 0.8 {
			cycles -= int(math.Round(jump))
		}
		last = v
		if cycles != 0 {
			whole := math.Floor(v)
			dates[i] = float64(time.Unix(int64(whole), 0).UTC().AddDate(cycles*years, 0, 0).Unix()) + (v - whole)
		}
	}
}
