package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// headNumbers returns the numbers that column c holds in rows.
func headNumbers(rows []headRow, c int) []float64 {
	var values []float64
	for _, r := range rows {
		v, ok := parseNumber([]byte(r.cell(c)), '.')
		if !ok || strings.Count(r.cell(c), ",") == 1 && !strings.Contains(r.cell(c), ".") {
			v, ok = parseNumber([]byte(r.cell(c)), ',')
		}
		if ok {
			values = append(values, v)
		}
	}
	return values
}

// rises reports whether column c mostly goes up, or down, in equal steps.
func rises(rows []headRow, c int) bool { return isSteady(headNumbers(rows, c)) }

func isSteady(values []float64) bool {
	if len(values) < 2 {
		return false
	}
	steps := make([]float64, len(values)-1)
	for i := range steps {
		steps[i] = values[i+1] - values[i]
	}
	usual, equal := median(steps), 0
	for _, step := range steps {
		if math.Abs(step-usual) < 0.3*math.Abs(usual) {
			equal++
		}
	}
	return 10*equal >= 8*len(steps)
}

// isRamp reports whether column c is a straight rising line, as no signal is.
func isRamp(rows []headRow, c int) bool {
	values := headNumbers(rows, c)
	if len(values) < 8 || !slices.IsSorted(values) || !rises(rows, c) {
		return false
	}
	return len(slices.Compact(values)) == len(values)
}

func median(values []float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[(len(sorted)-1)/2]
}

// chosen finds the column that an option names.
func (t *table) chosen(flag, given string) (*column, error) {
	var titles []string
	for _, c := range t.columns {
		if unguard(c.name) == given {
			return c, nil
		}
		titles = append(titles, c.title())
	}
	if n, err := strconv.Atoi(given); err == nil && n >= 1 && n <= len(t.columns) {
		return t.columns[n-1], nil
	}
	return nil, t.f.Errorf("--%s: there is no column %q; the columns are %s", flag, given, reader.List(titles))
}

// find returns the first column without a role that passes a test.
func (t *table) find(test func(*column) bool) *column {
	for _, c := range t.columns {
		if c.role == signal && !slices.Contains(t.f.Processes, c.name) && test(c) {
			return c
		}
	}
	return nil
}

func (t *table) signals(kinds ...kind) []*column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c.role != signal || !slices.Contains(kinds, c.kind) })
}

func (t *table) assignRoles() (err error) {
	for _, c := range t.signals(clock) {
		if named(c.name, channelNames) {
			c.kind = word // a spreadsheet may have made a date of a name such as 1-2-24
		} else if t.isMeasuredDuration(c) {
			c.kind = word
		}
	}
	if t.f.RowOrder == "file" {
		t.f.TimeColumn = "none"
	}
	switch t.f.TrialColumn {
	case "none":
	case "":
		t.trial = t.find(func(c *column) bool { return named(c.name, trialNames) || t.isOuterIndex(c) })
	default:
		if t.trial, err = t.chosen("trial-column", t.f.TrialColumn); err != nil {
			return err
		}
	}
	t.trial.take(trialRole)
	switch t.f.TimeColumn {
	case "none":
	case "":
		t.findParts()
		t.findTime()
	default:
		if t.time, err = t.chosen("time-column", t.f.TimeColumn); err != nil {
			return err
		}
		if t.time == t.trial {
			return t.f.Errorf("column %s cannot hold both the times and the trials", t.time.title())
		}
		t.time.take(timeRole)
	}
	if t.findIndex(); t.events {
		t.findUnits()
	} else {
		t.findChannel()
	}
	if t.f.Calendar != "" && (t.events || t.time == nil && t.parts == [partCount]*column{}) {
		return t.errNoCalendar()
	}
	if t.f.Dates != "" && (t.time == nil || t.time.kind != clock) {
		return t.f.Errorf("--dates does not apply, because the table has no column of dates")
	}
	if err := t.nameSignals(); err != nil {
		return err
	}
	t.findGroupers()
	return nil
}

// isOuterIndex reports whether c is the first of two nameless columns of trials and samples, as pandas writes them.
func (t *table) isOuterIndex(c *column) bool {
	return c.index == 0 && len(t.columns) > 2 && c.name == "" && t.columns[1].name == "" && t.columns[2].name != "" &&
		t.isLabelling(c) && t.repeats(c) && (t.columns[1].kind == clock || rises(t.head[t.first:], 1))
}

// form is the first date or time in a column, which shows how they are written.
func (t *table) form(c *column) moment {
	data := t.head[t.first:]
	i := slices.IndexFunc(data, func(r headRow) bool { return r.kind(c.index) == clock })
	if i < 0 {
		return moment{}
	}
	m, _ := parseClock([]byte(data[i].cells[c.index]))
	return m
}

// isMeasuredDuration reports whether a column of cells such as "512 ms" is a measurement, not the time.
func (t *table) isMeasuredDuration(c *column) bool {
	keys, isTime := t.orderKeys(c)
	return t.form(c).duration && !isTime && !isSteady(keys)
}

func (t *table) findTime() {
	data := t.head[t.first:]
	if t.time = t.find(func(c *column) bool { return c.kind == clock }); t.time != nil {
		t.time.take(timeRole)
		first := t.form(t.time)
		t.clockTime = t.find(func(c *column) bool {
			return c.kind == clock && t.form(c).hasDate != first.hasDate && t.form(c).hasTime != first.hasTime
		})
		t.clockTime.take(timeRole)
	}
	dated := t.time != nil && t.form(t.time).hasDate || t.parts != [partCount]*column{}
	numeric := t.find(func(c *column) bool {
		sure, doubtful, unit := timeName(c.name)
		if dated && !sure && unit >= 3600 {
			return false // a year, a day or an hour beside a date only repeats a part of it
		}
		return sure && (c.kind != word || t.time == nil && !dated) ||
			doubtful && (rises(data, c.index) && len(data) > 2 || t.isKeyed(c) && (t.events || c.name == "t")) ||
			t.time == nil && !dated && !t.events && c.kind == number && t.countsDates(c)
	})
	if numeric != nil {
		// A count of seconds is finer than a clock beside it.
		t.time.take(unused)
		t.clockTime.take(unused)
		t.time, t.clockTime = numeric, nil
		t.time.take(timeRole)
	}
}

// countsDates reports whether a column holds years, which may repeat as in a panel, or dates such as 20240131.
func (t *table) countsDates(c *column) bool {
	values := headNumbers(t.head[t.first:], c.index)
	if !named(c.name, yearNames) || len(values) == 0 {
		return isPackedDate(values)
	}
	return slices.Min(values) > 1000 && slices.Max(values) < 3000 && isSteady(slices.Compact(values))
}

// isKeyed reports whether a column other than c names channels or units.
func (t *table) isKeyed(c *column) bool {
	return len(t.columns) <= 4 && t.find(func(o *column) bool {
		return o != c && named(o.name, channelNames) && (t.events || o.kind == word)
	}) != nil
}

// findIndex sets aside the columns that only count rows. One of them stands in for a missing time.
func (t *table) findIndex() {
	data := t.head[t.first:]
	for _, c := range t.signals(number, word) {
		sure, doubtful, _ := timeName(c.name)
		first := c.index < 2 && t.find(func(o *column) bool { return o.kind != missing }) == c
		switch {
		case slices.Contains(t.f.Processes, c.name):
			continue
		case t.hasHeader && first && (c.name == "" || key(c.name) == "unnamed0") && (c.kind == word || rises(data, c.index)):
		case named(c.name, indexNames) && counts(data, c.index):
		case t.countsPeriods(c):
		case (sure || doubtful && isRamp(data, c.index)) && t.f.TimeColumn != "none" && !t.events:
		case t.hasHeader || !first || t.events || t.time != nil || t.f.TimeColumn == "none" || !t.isOnlyRamp(c):
			continue
		default:
			t.f.Notef("column %d rises in equal steps, so it is not taken for a signal; --time-column none keeps it", c.index+1)
		}
		c.role = unused
		if t.time == nil && c.kind == number && !t.events && t.f.TimeColumn != "none" && (c.name != "" || !t.hasHeader || !counts(data, c.index) || t.transposed) {
			t.time, c.role = c, timeRole
			if counts(data, c.index) || t.countsPeriods(c) {
				c.role = indexRole
			}
			if t.goesRound(c) {
				t.time, c.role = nil, unused
			}
		}
	}
}

// countsPeriods reports whether a column such as Week counts up or down, or one such as sample counts down.
func (t *table) countsPeriods(c *column) bool {
	_, isPeriod := periodNames[key(c.name)]
	backwards := slices.Clone(t.head[t.first:])
	slices.Reverse(backwards)
	isCounter := isPeriod || named(c.name, indexNames) && !slices.Contains([]string{"n", "no", "id", "volume"}, key(c.name))
	if !isCounter || strings.HasPrefix(c.name, "'") || t.events || t.f.TimeColumn == "none" {
		return false
	}
	return isPeriod && counts(t.head[t.first:], c.index) || len(backwards) >= 8 && counts(backwards, c.index)
}

// goesRound reports whether a column holds the months or weeks of years that the table does not name.
func (t *table) goesRound(c *column) bool {
	ends := map[string][]float64{"week": {52, 53}, "month": {12}, "quarter": {4}}[periodNames[key(c.name)]]
	values := headNumbers(t.head[t.first:], c.index)
	return len(values) > 0 && slices.Contains(ends, slices.Max(values)) && !slices.IsSorted(values)
}

// counts reports whether column c holds whole numbers that mostly go up by one.
func counts(rows []headRow, c int) bool {
	values := slices.Compact(headNumbers(rows, c))
	ones := 0
	for i, v := range values {
		if v != math.Trunc(v) {
			return false
		}
		if i > 0 && v == values[i-1]+1 {
			ones++
		}
	}
	return ones > 0 && 10*ones >= 8*(len(values)-1)
}

func (t *table) isOnlyRamp(c *column) bool {
	data, others := t.head[t.first:], t.signals(number, word)
	return len(others) > 1 && isRamp(data, c.index) && !isRamp(data, others[len(others)-1].index)
}

// findChannel recognises long format, and a table of spikes that nobody asked for.
func (t *table) findChannel() {
	numbers, labels := t.signals(number), t.signals(word)
	channel := t.find(func(c *column) bool { return named(c.name, channelNames) && c.kind == word })
	if channel == nil {
		channel = t.find(func(c *column) bool { return named(c.name, channelNames) && (t.isLabelling(c) || c.name == "unit") })
	}
	numbers = slices.DeleteFunc(numbers, func(c *column) bool { return c == channel })
	value := t.find(func(c *column) bool { return named(c.name, valueNames) && c.kind != word })
	repeats := t.time != nil && t.repeats(t.time)
	switch {
	case channel != nil && len(numbers) == 0 && value == nil && t.time != nil && isUnitName(channel.name) &&
		(channel.name == "unit" || !rises(t.head[t.first:], t.time.index)):
		t.events = true
	case channel != nil && channel.kind == number && !repeats && !strings.HasPrefix(key(channel.name), "ch"):
		return
	case channel != nil && value != nil && (len(numbers) == 1 || repeats):
	case channel != nil && len(numbers) == 1 && channel.kind == word && (repeats || key(channel.name) == "channel"):
		value = numbers[0]
	case len(labels) == 1 && len(numbers) == 1 && repeats && t.trial == nil:
		channel, value = labels[0], numbers[0]
	default:
		return
	}
	t.channel = channel
	t.channel.take(channelRole)
	t.keepOnly(value)
}

func isUnitName(name string) bool {
	return slices.ContainsFunc([]string{"unit", "neuron", "cell", "cluster", "train"}, func(s string) bool { return strings.HasPrefix(key(name), s) })
}

func (t *table) keepOnly(keep *column) {
	for _, c := range t.columns {
		if c.role == signal && c != keep {
			c.role = unused
		}
	}
}

// repeats reports whether many of a column's cells in the head occur more than once.
func (t *table) repeats(c *column) bool {
	seen := map[string]bool{}
	for _, r := range t.head[t.first:] {
		seen[r.cell(c.index)] = true
	}
	return 3*len(seen) <= 2*len(t.head[t.first:])
}

// isLabelling reports whether a column holds only words or whole numbers.
func (t *table) isLabelling(c *column) bool {
	return c.kind == word || c.kind == number &&
		!slices.ContainsFunc(headNumbers(t.head[t.first:], c.index), func(v float64) bool { return v != math.Trunc(v) })
}

// findUnits tells a table of unit,time from one with a column for each unit.
func (t *table) findUnits() {
	rest := t.signals(number, word, missing)
	if t.time != nil {
		t.channel = t.find(func(c *column) bool { return isUnitName(c.name) && named(c.name, channelNames) })
		if t.channel == nil {
			t.channel = t.find(func(c *column) bool { return named(c.name, channelNames) || len(rest) == 1 && t.isLabelling(c) })
		}
	} else if len(rest) == 2 && t.f.TimeColumn != "none" {
		for i, c := range rest {
			if other := rest[1-i]; t.channel == nil && other.kind == number && t.isLabelling(c) &&
				(c.kind == word || t.repeats(c) && !t.repeats(other) || named(c.name, channelNames)) {
				t.channel, t.time = c, other
				t.f.Notef("read column %s as units and column %s as their spike times", c.title(), other.title())
			}
		}
	}
	t.channel.take(channelRole)
	if t.time.take(timeRole); t.channel != nil {
		t.keepOnly(nil)
	}
}

// nameSignals names the signals, and sets aside those that were not asked for.
func (t *table) nameSignals() error {
	if t.channel != nil {
		return nil
	}
	hasNumbers := len(t.signals(number)) > 0
	for _, c := range t.columns {
		if c.role == signal && (c.kind == clock || c.name == "" && c.kind == word && hasNumbers && t.hasHeader) {
			c.role = unused
		}
	}
	// Nameless columns that may yet be left out are named last, so that x1 is the first of numbers.
	late := func(c *column) bool { return c.name == "" && c.kind != number }
	signals := slices.DeleteFunc(t.signals(number, word, missing), late)
	for _, c := range slices.Concat(t.signals(word), t.signals(missing)) {
		if late(c) {
			signals = append(signals, c)
		}
	}
	names := make([]string, len(signals))
	for i, c := range signals {
		names[i] = unguard(c.name)
	}
	t.f.Unnamed = !t.hasHeader
	names = t.f.Distinct(names)
	for i, c := range signals {
		c.process = names[i]
	}
	if len(t.f.Processes) == 0 || len(signals) == 0 {
		return nil
	}
	wanted, err := t.f.Wanted(names)
	for _, c := range signals {
		c.role = unused
	}
	for _, i := range wanted {
		signals[i].role = signal
	}
	return err
}
