package table

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// placeInTime fills d with the trials, taking the rate, the start and the gaps from the time column.
func (t *table) placeInTime(d *series.Data, signals []*column, trials []stretch) error {
	trials, err := t.inOrder(trials)
	if err != nil {
		return err
	}
	_, _, absolute := t.time.unitOf()
	p, err := t.findPace(d, trials)
	if err != nil {
		return err
	}
	unit, _, _ := t.time.unitOf() // the header may have settled it
	if p.repeats {
		t.f.Warnf("some rows repeat the time of the row above; they are kept as samples")
	}
	if !p.gapless {
		trials = t.splitAtLongJumps(trials, p, len(signals))
	}
	var starts []float64
	filled := 0
	for _, s := range trials {
		trial := s.trial(signals)
		if !p.gapless {
			added, err := t.openGaps(trial, s.of(t.time.values), p)
			if err != nil {
				return err
			}
			filled += added
		}
		d.Trials, starts = append(d.Trials, trial), append(starts, seconds(t.time.values[s.row(0)], unit))
	}
	if filled > 0 {
		t.f.Warnf("column %s jumps over %s, now marked as missing; --time-column none takes the rows as consecutive",
			t.time.title(), reader.Count(filled, "sample"))
	}
	if !absolute && t.time.role != indexRole {
		t.f.Align(d, starts)
	}
	return nil
}

// findPace finds how the times advance, and gives d its rate and step.
func (t *table) findPace(d *series.Data, trials []stretch) (pace, error) {
	times := make([][]float64, len(trials))
	for i, s := range trials {
		times[i] = s.of(t.time.values)
	}
	unit, stated, absolute := t.time.unitOf()
	var days [][]float64
	if absolute && unit <= day && t.time.role != indexRole && (t.time.kind != clock || t.time.hasDate) {
		var c *calendar
		if c, days = t.findCalendar(times, unit); c != nil {
			d.Step, d.Rate = &c.step, 1/(float64(c.step.Count)*stepSeconds[c.step.Unit])
			t.f.Notef("column %s gives a sample every %s", t.time.title(), strings.TrimPrefix(reader.Count(c.step.Count, c.step.Unit), "1 "))
			return c.count(trials, days, t.time.values), nil
		}
	}
	if t.f.Calendar != "" && days == nil {
		return pace{}, t.errNoCalendar()
	}
	p := measure(times)
	if t.time.role == indexRole {
		if period := periodNames[key(t.time.name)]; period != "" && p.step == 1 {
			d.Step, d.Rate = &series.Step{Count: 1, Unit: period}, 1/stepSeconds[period]
		}
		if p.resolution > p.mean {
			t.warnRepeats()
		}
		t.useStatedRate(d)
		return p, nil
	}
	if rate := cmp.Or(t.f.Rate, t.statedRate()); rate > 0 && stated && p.isBursty(1/(rate*unit)) {
		t.passOverBursts(d, times, rate, unit)
		return pace{gapless: true}, nil
	}
	t.useRate(d, p, len(trials))
	if d.Rate > 0 && stated && !p.rough {
		d.Step = stepOf(1 / d.Rate)
	}
	return p, nil
}

func (t *table) errNoCalendar() error {
	return t.f.Errorf("--calendar does not apply, because the table has no dates that are whole days apart")
}

// useRate gives d the rate of the times, and says how far it can be trusted.
func (t *table) useRate(d *series.Data, p pace, trials int) {
	unit, stated, _ := t.time.unitOf()
	if p.resolution*unit >= day && p.mean < p.resolution {
		t.warnRepeats()
		t.useStatedRate(d)
		return
	}
	if p.step == 0 && t.rows > trials || p.rough {
		t.f.Warnf("the times in column %s are not evenly spaced; the rows are taken as consecutive samples, so lags count rows", t.time.title())
	}
	if p.step == 0 {
		t.useStatedRate(d)
		return
	}
	d.Rate = p.rate(unit)
	header := t.statedRate()
	agrees := func(unit float64) bool { return math.Abs(header*seconds(p.mean, unit)-1) < 0.02 }
	switch {
	case agrees(unit):
		d.Rate = header
		t.f.Notef("column %s and the header give %s", t.time.title(), spellRate(d.Rate))
		return
	case !stated && agrees(1e-3):
		t.time.unit, d.Rate = "ms", header
		t.f.Notef("column %s, taken to be in milliseconds, and the header give %s", t.time.title(), spellRate(d.Rate))
		return
	case stated || t.f.Rate > 0:
		t.f.Notef("column %s gives %s", t.time.title(), spellRate(d.Rate))
	default:
		t.f.Notef("column %s, taken to be in seconds, gives %s; --rate sets another", t.time.title(), spellRate(d.Rate))
	}
	if header > 0 && t.f.Rate == 0 {
		t.f.Warnf("the header states %g Hz, but column %s gives %.6g Hz, which is used; --rate sets another", header, t.time.title(), d.Rate)
	}
}

func (t *table) warnRepeats() {
	t.f.Warnf("the times in column %s repeat, and the rows are taken as consecutive samples; "+
		"if they are of several recordings, name their column with --trial-column", t.time.title())
}

func (t *table) useStatedRate(d *series.Data) {
	if rate := t.statedRate(); rate > 0 {
		d.Rate = rate
		t.f.Notef("the header states %s", spellRate(rate))
	}
}

// passOverBursts takes the rows as consecutive at a known rate, where their times only say when each packet arrived.
func (t *table) passOverBursts(d *series.Data, times [][]float64, rate, unit float64) {
	d.Rate = rate
	t.f.Notef("the times in column %s come unevenly or in bursts, so the rows are taken as consecutive at the stated %g Hz", t.time.title(), rate)
	for _, trial := range times {
		elapsed, expected := seconds(trial[len(trial)-1]-trial[0], unit), float64(len(trial)-1)/rate
		// A packet may be a second late, and two clocks differ a little.
		if math.Abs(elapsed-expected) > 1+0.02*expected {
			t.f.Warnf("column %s spans %.4g s, but the rows make %.4g s at %g Hz; samples may have been lost where no gap shows", t.time.title(), elapsed, expected, rate)
			return
		}
	}
}

func spellRate(rate float64) string {
	if rate < 1.0/59 {
		step := 1 / rate
		if step > 2*day {
			return fmt.Sprintf("a sample every %.4g days", step/day)
		}
		return "a sample every " + strings.Replace(strings.Replace(time.Duration(step*1e9).Round(time.Millisecond).String(), "m0s", "m", 1), "h0m", "h", 1)
	}
	return fmt.Sprintf("a rate of %.6g Hz", rate)
}

// splitAtLongJumps begins a new trial wherever a gap would take too much memory.
func (t *table) splitAtLongJumps(trials []stretch, p pace, width int) []stretch {
	total, jumps := 0.0, 0.0
	for _, s := range trials {
		times := s.of(t.time.values)
		for i := 1; i < len(times); i++ {
			n := p.skipped(times, i)
			total, jumps = total+n, jumps+min(1, n)
		}
	}
	budget := float64(2*t.rows + (1<<18)/width)
	if total <= budget {
		return trials
	}
	var out []stretch
	for _, s := range trials {
		lo, times := 0, s.of(t.time.values)
		for i := 1; i <= len(times); i++ {
			if i == len(times) || p.skipped(times, i) > budget/jumps {
				out, lo = append(out, s.part(lo, i)), i
			}
		}
	}
	t.f.Warnf("column %s has long jumps, at which the rows were split into %d trials", t.time.title(), len(out))
	return out
}

// openGaps puts NaN where the times jump, and returns how many samples it added.
func (t *table) openGaps(trial series.Trial, times []float64, p pace) (added int, err error) {
	type gap struct{ before, length int }
	var gaps []gap
	for i := 1; i < len(times); i++ {
		if n := int(p.skipped(times, i)); n > 0 {
			gaps, added = append(gaps, gap{i, n}), added+n
		}
	}
	if added == 0 {
		return 0, nil
	}
	if err := t.f.Reserve(float64(len(times)+added)*float64(len(trial.Values)), reader.ReadFewer); err != nil {
		return 0, err
	}
	for c, values := range trial.Values {
		out := reader.Gaps(len(values) + added)
		from, to := 0, 0
		for _, g := range append(gaps, gap{len(values), 0}) {
			to += copy(out[to:], values[from:g.before]) + g.length
			from = g.before
		}
		trial.Values[c] = out
	}
	return added, nil
}
