package table

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// channelOf returns the index of the channel or unit that a row names.
func (t *table) channelOf(row int) (int, error) {
	code := t.channel.values[row]
	if math.IsNaN(code) {
		return 0, t.errorAt(t.line(row), t.channel, "the name is missing")
	}
	return int(code), nil
}

// widen turns long format, a row per value, into a column per channel.
func (t *table) widen(trials []stretch) ([]stretch, error) {
	value := t.signals(number, missing)[0]
	wide := make([]*column, len(t.channel.labels))
	for i, name := range t.f.Distinct(t.channel.labels) {
		wide[i] = &column{name: name, process: name, unit: value.unit, kind: number}
	}
	var times []float64
	var lines []lineRun
	rows := 0
	for i, s := range trials {
		slots, firstRows, err := t.slots(s)
		if err != nil {
			return nil, err
		}
		trials[i] = stretch{name: s.name, lo: rows, hi: rows + len(firstRows)}
		if trials[i].hi*len(wide) > sparsest(t.rows) {
			return nil, t.f.Errorf("its channels are not sampled at the same times; resample them to one clock")
		}
		gaps := reader.Gaps(len(firstRows))
		for _, c := range wide {
			c.values = append(c.values, gaps...)
		}
		if err := t.spread(s, slots, value, wide, rows); err != nil {
			return nil, err
		}
		for _, row := range firstRows {
			if lines = append(lines, lineRun{len(lines), t.line(row)}); t.time != nil {
				times = append(times, t.time.values[row])
			}
		}
		rows = trials[i].hi
	}
	if 2*t.rows <= rows*len(wide) && len(wide) > 1 {
		t.f.Warnf("half or more of the samples are missing, because the channels are not sampled at the same times")
	}
	t.f.Notef("read long format: column %s names the process and %s holds its value", t.channel.title(), value.title())
	if t.columns, t.rows, t.lines = wide, rows, lines; t.time != nil {
		t.time.values = times
	}
	return trials, nil
}

// slots gives each row of a trial its sample, and each sample a row that has it.
func (t *table) slots(s stretch) (slots, firstRows []int, err error) {
	slots = make([]int, s.len())
	if t.time == nil {
		seen := map[float64]int{}
		for i := range slots {
			code, err := t.channelOf(s.row(i))
			if err != nil {
				return nil, nil, err
			}
			slots[i] = seen[float64(code)]
			if seen[float64(code)]++; slots[i] == len(firstRows) {
				firstRows = append(firstRows, s.row(i))
			}
		}
		return slots, firstRows, nil
	}
	times := s.of(t.time.values)
	if i := slices.IndexFunc(times, math.IsNaN); i >= 0 {
		return nil, nil, t.errorAt(t.line(s.row(i)), t.time, "the time is missing")
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(times)))
	firstRows = make([]int, len(distinct))
	for i, v := range slices.Backward(times) {
		slots[i], _ = slices.BinarySearch(distinct, v)
		firstRows[slots[i]] = s.row(i)
	}
	return slots, firstRows, nil
}

func (t *table) spread(s stretch, slots []int, value *column, wide []*column, offset int) error {
	for i, slot := range slots {
		row := s.row(i)
		channel, err := t.channelOf(row)
		if err != nil {
			return err
		}
		cell := &wide[channel].values[offset+slot]
		if !math.IsNaN(*cell) {
			return t.errorAt(t.line(row), nil, "%q has a second value for the same time; if the rows are from several trials, name their column with --trial-column", wide[channel].name)
		}
		*cell = value.values[row]
	}
	return nil
}

// spikes assembles spike trains, from rows of unit and time or from a column per unit.
func (t *table) spikes() (*series.Data, error) {
	trials, err := t.trials()
	if err != nil {
		return nil, err
	}
	if err := t.settleTimes(); err != nil {
		return nil, err
	}
	if t.time != nil {
		t.scaleToSeconds(t.time)
	}
	if t.channel != nil {
		return t.spikeRows(trials)
	}
	units := slices.DeleteFunc(t.signals(number, missing), func(c *column) bool { return c.name == "" && c.kind == missing })
	if t.time != nil {
		if len(units) > 0 {
			return nil, t.f.Errorf("it has a time column, but no column named unit; spike times are rows of unit,time, a column per unit, or a file per unit")
		}
		t.time.process, t.f.Unnamed, units = "x1", true, []*column{t.time}
	}
	for _, c := range t.signals(word) {
		// Beside fewer columns, or under such a name, words are more likely the units.
		if len(units) < 2 || !t.hasHeader || named(c.name, channelNames) {
			return nil, t.f.Errorf("column %s holds words, not spike times; for a table with a row per spike, name its columns unit and time", c.title())
		}
		if err := t.checkLabels(c); err != nil {
			return nil, err
		}
		t.f.Warnf("left out column %s, which holds words, and read each other column as a unit's spike times", c.title())
	}
	if len(units) == 0 {
		return nil, t.f.Errorf("no column holds spike times")
	}
	d := &series.Data{Events: true}
	for _, c := range units {
		d.Names = append(d.Names, c.process)
	}
	for _, s := range trials {
		d.Trials = append(d.Trials, s.trial(units))
	}
	return d, t.f.CheckTrains(d)
}

func (t *table) spikeRows(trials []stretch) (*series.Data, error) {
	d := &series.Data{Events: true, Names: t.f.Distinct(t.channel.labels)}
	if len(trials)*len(d.Names) > sparsest(t.rows)/4 {
		return nil, t.f.Errorf("%s in %s are too many for %s", reader.Count(len(d.Names), "unit"), reader.Count(len(trials), "trial"), reader.Count(t.rows, "spike"))
	}
	runs, last := 0, -1
	untimed := !slices.ContainsFunc(t.time.values, func(v float64) bool { return !math.IsNaN(v) })
	for _, s := range trials {
		trial := series.Trial{Name: s.name, Values: make([][]float64, len(d.Names))}
		for i := range s.len() {
			unit, err := t.channelOf(s.row(i))
			if err != nil {
				return nil, err
			}
			if trial.Values[unit] = append(trial.Values[unit], t.time.values[s.row(i)]); unit != last {
				runs, last = runs+1, unit
			}
		}
		d.Trials = append(d.Trials, trial)
		for _, times := range trial.Values {
			// A unit's only row may have no time, to say that it was silent.
			if len(times) > 1 && slices.ContainsFunc(times, math.IsNaN) {
				untimed = true
			}
		}
	}
	if untimed {
		t.f.Warnf("rows without a time were left out")
	}
	if runs <= len(d.Names)*len(trials) {
		return d, nil
	}
	// Rows in order of time would put the units in the order in which they first fire.
	order := make([]int, len(d.Names))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return reader.Natural(d.Names[a], d.Names[b]) })
	return d.Select(order), nil
}
