package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// runsBackwards reports whether values mostly fall, as the times of a table with its newest row first do.
func runsBackwards(values []float64) bool {
	falls, rises := 0, 0
	for i := 1; i < len(values); i++ {
		if values[i] < values[i-1] {
			falls++
		} else if values[i] > values[i-1] {
			rises++
		}
	}
	return falls > 3*rises
}

func (s stretch) list() []int {
	rows := make([]int, s.len())
	for i := range rows {
		rows[i] = s.row(i)
	}
	return rows
}

func (s stretch) reversed() stretch {
	rows := s.list()
	slices.Reverse(rows)
	return stretch{name: s.name, rows: rows}
}

// inOrder returns the trials with their rows in order of time. Times that start
// again begin a new trial.
func (t *table) inOrder(trials []stretch) ([]stretch, error) {
	var out []stretch
	sorted := false
	for _, s := range trials {
		times := s.of(t.time.values)
		if i := slices.IndexFunc(times, math.IsNaN); i >= 0 {
			return nil, t.errorAt(t.line(s.row(i)), t.time, "the time is missing; fill it in, or ignore the column with --time-column none")
		}
		if runsBackwards(times) {
			s, sorted = s.reversed(), true
			times = s.of(t.time.values)
		}
		var backs []int
		for i := 1; i < len(times); i++ {
			if times[i] < times[i-1] {
				backs = append(backs, i)
			}
		}
		switch {
		case backs == nil:
			out = append(out, s)
		case 3*len(backs) < len(times) && !slices.ContainsFunc(backs, func(i int) bool { return times[i] != times[0] }):
			lo := 0
			for _, hi := range append(backs, len(times)) {
				out, lo = append(out, s.part(lo, hi)), hi
			}
		default:
			line, rows := t.line(s.row(backs[0])), s.list()
			slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(t.time.values[a], t.time.values[b]) })
			s, sorted = stretch{name: s.name, rows: rows}, true
			if len(slices.Compact(s.of(t.time.values))) < len(times) {
				return nil, t.errorAt(line, t.time,
					"the time goes back and repeats; name a column of trials with --trial-column, or take the rows as they are with --time-column none")
			}
			out = append(out, s)
		}
	}
	if sorted {
		t.warnSorted(t.time)
	}
	if len(out) > len(trials) {
		t.f.Notef("the time starts again, so the rows are read as %d trials", len(out))
	}
	return out, nil
}

func (t *table) warnSorted(c *column) {
	t.f.Warnf("the rows were not in order of time, and were sorted by column %s; --row-order file takes them as they stand", c.title())
}

// oldestFirst is for a table whose times are not used, or not understood. Rows in the wrong order would turn
// every link round, so they are reversed if a column says so for sure, and else doubted if one hints at it.
func (t *table) oldestFirst(trials []stretch) []stretch {
	var hint *column
	for _, c := range t.columns {
		if c == t.trial || c == t.time || t.f.RowOrder == "file" || slices.Contains(t.f.Processes, c.name) {
			continue
		}
		switch keys, sure := t.orderKeys(c); {
		case !runsBackwards(keys):
		case sure && t.time == nil:
			t.warnSorted(c)
			for i, s := range trials {
				trials[i] = s.reversed()
			}
			return trials
		case hint == nil:
			hint = c
		}
	}
	if hint != nil {
		t.f.Warnf("column %s seems to count back in time, but is not read as a time, so the rows are taken as they stand; "+
			"if the newest is first, every link is reversed, so sort the table or write its dates as 2024-01-31", hint.title())
	}
	return trials
}

var yearInText = regexp.MustCompile(`(?:^|\D)((?:1[6-9]|20)\d\d)(?:\D|$)`)

// orderKeys returns, for the first rows, numbers that rise with time if column c tells it, and whether it surely does.
func (t *table) orderKeys(c *column) (keys []float64, sure bool) {
	data := t.head[t.first:]
	isTime, mayBeTime, _ := timeName(c.name)
	var other []float64
	for _, r := range data {
		cell := r.cell(c.index)
		if r.kind(c.index) == clock {
			m, _ := parseClock([]byte(cell))
			keys, other, sure = append(keys, m.dayFirst), append(other, m.monthFirst), !m.duration || isTime
		} else if year := yearInText.FindStringSubmatch(cell); year != nil && r.kind(c.index) == word {
			v, _ := strconv.ParseFloat(year[1], 64) // it is four digits
			keys = append(keys, v)
		} else if month := monthNames[strings.ToLower(cell)]; month > 0 {
			keys = append(keys, float64(month))
		}
	}
	if 2*len(keys) > len(data) {
		if 2*len(other) > len(data) && slices.ContainsFunc(keys, math.IsNaN) {
			keys = other
		}
		return keys, sure && 2*len(other) > len(data)
	}
	keys = headNumbers(data, c.index)
	switch steady := isSteady(slices.Compact(slices.Clone(keys))); {
	case steady && (isTime || named(c.name, yearNames) || named(c.name, partNames[monthPart]) || isPackedDate(keys)):
		return keys, true
	case steady && len(keys) >= 8 && (c.index == 0 || mayBeTime || c.role == unused) && !c.isTrialLike(keys):
		return keys, false
	case len(keys) >= 20 && (c.index == 0 || keys[0] > 1e8) && slices.IsSortedFunc(keys, func(a, b float64) int { return cmp.Compare(b, a) }) && !t.repeats(c):
		return keys, false // such as the Unix times of working days
	}
	return nil, false
}

// isTrialLike reports whether a column's numbers are labels that many rows share.
func (c *column) isTrialLike(values []float64) bool {
	return named(c.name, subjectNames) || len(slices.Compact(slices.Clone(values))) < 4
}

// isPackedDate reports whether numbers such as 202401 or 20240131 pass from one year or month to the next as dates do.
func isPackedDate(values []float64) bool {
	values = slices.Compact(slices.Clone(values))
	dates, leaps := make([]float64, len(values)), false
	for i, v := range values {
		var ok bool
		if dates[i], ok = unpack(v); !ok {
			return false
		}
		leaps = leaps || i > 0 && math.Abs(v-values[i-1]) > 60
	}
	return leaps && len(values) >= 4 && (slices.IsSorted(dates) || runsBackwards(dates) || isSteady(dates))
}
