package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// stretch is some of the table's rows, in order.
type stretch struct {
	name string
	// Rows lo to hi, unless rows lists them.
	lo, hi int
	rows   []int
}

func (s stretch) len() int { return s.hi - s.lo + len(s.rows) }

func (s stretch) row(i int) int {
	if s.rows != nil {
		return s.rows[i]
	}
	return s.lo + i
}

// of returns the stretch of a column, without a copy if it can.
func (s stretch) of(values []float64) []float64 {
	if s.rows == nil {
		return values[s.lo:s.hi:s.hi]
	}
	out := make([]float64, len(s.rows))
	for i, row := range s.rows {
		out[i] = values[row]
	}
	return out
}

func (s stretch) part(lo, hi int) stretch {
	if s.rows != nil {
		return stretch{name: s.name, rows: s.rows[lo:hi]}
	}
	return stretch{name: s.name, lo: s.lo + lo, hi: s.lo + hi}
}

// add appends rows lo to hi.
func (s *stretch) add(lo, hi int) {
	if s.len() == 0 {
		s.lo, s.hi = lo, hi
		return
	}
	for ; s.lo < s.hi; s.lo++ {
		s.rows = append(s.rows, s.lo)
	}
	for ; lo < hi; lo++ {
		s.rows = append(s.rows, lo)
	}
}

// eachRun visits the unbroken runs of one trial. An empty cell continues the run, as a merged cell does.
func (t *table) eachRun(visit func(trial, lo, hi int)) {
	codes, lo := t.trial.values, 0
	for row, code := range codes {
		if code != codes[lo] && !math.IsNaN(code) {
			visit(int(codes[lo]), lo, row)
			lo = row
		}
	}
	visit(int(codes[lo]), lo, len(codes))
}

// trials groups the rows by trial.
func (t *table) trials() ([]stretch, error) {
	if t.trial == nil {
		return []stretch{{hi: t.rows}}, nil
	}
	if math.IsNaN(t.trial.values[0]) {
		return nil, t.errorAt(t.line(0), t.trial, "the trial is missing")
	}
	trials := make([]stretch, len(t.trial.labels))
	runs := 0
	t.eachRun(func(trial, lo, hi int) {
		trials[trial].name = t.trial.labels[trial]
		trials[trial].add(lo, hi)
		runs++
	})
	switch {
	case t.events || t.channel != nil:
	case len(trials) == t.rows && t.rows > 2:
		t.f.Notef("column %s only numbers the rows, so they are read as one trial", t.trial.title())
		return []stretch{{hi: t.rows}}, nil
	case runs > len(trials) && 2*runs < t.rows && t.time == nil:
		// Numbers that start again, as for each subject, do not continue the earlier trials.
		t.f.Warnf("labels in column %s come back after others; each unbroken run of rows is read as its own trial", t.trial.title())
		trials = nil
		t.eachRun(func(trial, lo, hi int) { trials = append(trials, stretch{name: t.trial.labels[trial], lo: lo, hi: hi}) })
	}
	return trials, nil
}

// samples assembles sampled signals.
func (t *table) samples() (*series.Data, error) {
	trials, err := t.trials()
	if err != nil {
		return nil, err
	}
	if err := t.settleTimes(); err != nil {
		return nil, err
	}
	if members := t.panel(); members != nil {
		trials = members
	}
	if t.time == nil || t.time.role == indexRole {
		trials = t.oldestFirst(trials)
	}
	if t.channel != nil {
		if trials, err = t.widen(trials); err != nil {
			return nil, err
		}
	}
	signals, err := t.keptSignals(len(trials))
	if err != nil {
		return nil, err
	}
	d := &series.Data{}
	for _, c := range signals {
		d.Names, d.Units, d.Symbols = append(d.Names, c.process), append(d.Units, c.unit), append(d.Symbols, c.labels)
	}
	if !slices.ContainsFunc(signals, func(c *column) bool { return c.unit != "" }) {
		d.Units = nil
	}
	if !slices.ContainsFunc(signals, func(c *column) bool { return c.labels != nil }) {
		d.Symbols = nil
	}
	// The rows of trials that are interleaved are copied.
	if trials[0].rows != nil {
		if err := t.f.Reserve(float64(t.rows)*float64(len(signals)), reader.ReadFewer); err != nil {
			return nil, err
		}
	}
	if t.time != nil {
		return d, t.placeInTime(d, signals, trials)
	}
	t.useStatedRate(d)
	for _, s := range trials {
		d.Trials = append(d.Trials, s.trial(signals))
	}
	if c := signals[0]; len(signals) == 1 && t.rows >= 20 && slices.IsSorted(c.values) && !rises(t.head[t.first:], c.index) {
		t.f.Notef("the values never fall; if they are spike times, give --spike-times")
	}
	return d, nil
}

func (s stretch) trial(signals []*column) series.Trial {
	trial := series.Trial{Name: s.name, Values: make([][]float64, len(signals))}
	for p, c := range signals {
		trial.Values[p] = s.of(c.values)
	}
	return trial
}

// isDiscrete reports whether a column has few distinct values, all whole.
func (c *column) isDiscrete() bool {
	seen := map[float64]bool{}
	for _, v := range c.values {
		if !math.IsNaN(v) {
			if seen[v] = true; len(seen) > 32 || v != math.Trunc(v) {
				return false
			}
		}
	}
	return true
}

// keptSignals leaves out the columns that are empty or hold labels. Words are
// symbols if they are asked for, or if nothing in the table is continuous.
func (t *table) keptSignals(trials int) ([]*column, error) {
	all := t.signals(number, word, missing)
	continuous := len(t.signals(word)) > 0 && slices.ContainsFunc(all, func(c *column) bool { return c.kind == number && !c.isDiscrete() })
	var kept []*column
	var empty, labels, symbols []string
	for _, c := range all {
		asked := len(t.f.Processes) > 0
		switch {
		case c.kind == missing && !asked:
			if c.name != "" {
				empty = append(empty, c.title())
			}
		case !asked && named(c.name, subjectNames) && (c.kind == word || t.isLabelling(c)):
			labels = append(labels, c.title())
			if trials == 1 && t.time == nil && slices.Max(c.values) != slices.Min(c.values) {
				t.f.Warnf("column %s tells several recordings apart, but their rows are read as one; --trial-column %[1]s makes them trials", c.title())
			}
		case c.kind != word:
			kept = append(kept, c)
		case len(c.labels) > mostSymbols && asked:
			return nil, t.f.Errorf("column %s has more than %d different words, too many for categories", c.title(), mostSymbols)
		case !asked && (continuous || len(c.labels) < 2 || len(c.labels) > min(mostSymbols, max(2, t.rows/2))):
			if err := t.checkLabels(c); err != nil {
				return nil, err
			}
			labels = append(labels, c.title())
		default:
			t.doubtLookalikes(c)
			kept, symbols = append(kept, c), append(symbols, c.process)
		}
	}
	if kept == nil {
		return nil, t.f.Errorf("no column holds a signal%s", t.whyNoSignal(labels))
	}
	if empty != nil {
		t.f.Warnf("left out columns without values: %s", reader.List(empty))
	}
	if labels != nil {
		t.f.Notef("left out columns of labels: %s; name one in --processes to use it as categories", reader.List(labels))
	}
	if symbols != nil {
		t.f.Notef("read the words in %s as categories", reader.List(symbols))
	}
	return kept, nil
}

func (t *table) whyNoSignal(labels []string) string {
	if labels == nil {
		return "; if the numbers are spike times, give --spike-times"
	}
	r := t.head[t.first]
	return "; " + t.RowWord + " " + strconv.Itoa(r.line) + " begins " + quoted(r.cells[0]) + ". If it holds several cells, name their --delimiter"
}

// checkLabels refuses to leave out a column that seems to hold measurements, such as "12 mV".
func (t *table) checkLabels(c *column) error {
	numeric := 0
	for _, label := range c.labels {
		if quantity.MatchString(label) {
			numeric++
		}
	}
	i := slices.IndexFunc(c.labels, func(label string) bool { return slices.Contains([]kind{word, clock}, kindOf([]byte(label))) })
	if i < 0 || numeric < min(max(5, t.rows/4), mostSymbols/3) {
		return nil
	}
	return t.errorAt(t.line(slices.Index(c.values, float64(i))), c,
		"%s is not a number; keep only numbers in the column, or leave it out with --processes", quoted(c.labels[i]))
}

var quantity = regexp.MustCompile(`^[-−+(<>$€£~ ]*\d[\d.,]*\s?\D{0,8}$`)

func quoted(text string) string { return strconv.Quote(shorten([]byte(text))) }
