package regress

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/kernels/spectral"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Settings describe a Frame.
type Settings struct {
	Rows   *lagged.Rows
	Target []lagged.Var
	// Horizon is the longest lag that will be asked for. Before a trial's start, and in a gap, a variable is 0.
	Horizon int
	// Curved lets curved terms into the fits.
	Curved bool
	// ByTime takes out the mean over trials at each time, and with it any response that all trials share.
	ByTime bool
}

// Frame holds one target's rows, and the sums of products made on them so far. It
// is for one goroutine.
//
// Its vectors have the runs of rows Horizon apart, so that every lag of a process is
// a view of one series. A centred vector is 0 between the runs.
type Frame struct {
	Settings
	signals *Signals
	length  int
	// counts has the number of rows at each time from first on, if ByTime.
	counts  []float64
	first   int
	freedom float64

	laidOut  map[[2]int][]float64
	columns  map[term]*column
	made     int
	buffers  [2 * together][]float64
	place    []float64
	fft      *spectral.FFT
	padded   []float64
	spectrum []complex128
	// sample has the places of the rows that Sampled residuals are given at.
	sample []int32
	ledger *steps.Ledger

	// between has the stretches that are not rows, if columns up to the lag reach can use the shared sums.
	between  []stretch
	reach    int
	lastKey  overlapKey
	lastSums *[8]float64
}

// term is a form of a variable, or the product of two.
type term struct {
	lagged.Var
	form    Form
	times   lagged.Var
	product bool
}

type column struct {
	term
	id int
	// lasting says that it is a term. Any other column serves one test only.
	lasting bool
	// values is nil for a product, until Frame.values needs it.
	values []float64
	// size is the centred sum of squares.
	size float64
	with productRow
	// whole is the series behind values, and sum is theirs, if it uses the shared sums.
	whole []float64
	sum   float64
	// These are made on first use.
	sampled, power []float64
}

// NewFrame starts on a target.
func NewFrame(signals *Signals, s Settings) *Frame {
	f := &Frame{Settings: s, signals: signals, laidOut: map[[2]int][]float64{}, columns: map[term]*column{}}
	f.length, f.freedom = s.Rows.Len+(len(s.Rows.Runs)-1)*s.Horizon, float64(s.Rows.Len-1)
	if s.ByTime {
		f.countTimes()
	}
	f.planOverlaps()
	return f
}

func (f *Frame) countTimes() {
	end := 0
	f.first = math.MaxInt
	for _, run := range f.Rows.Runs {
		f.first, end = min(f.first, run.Start), max(end, run.Start+run.Len)
	}
	f.counts, f.freedom = make([]float64, end-f.first), float64(f.Rows.Len)
	for _, run := range f.Rows.Runs {
		floats.AddConst(1, f.counts[run.Start-f.first:][:run.Len])
	}
	for _, n := range f.counts {
		f.freedom -= min(n, 1)
	}
}

// runs yields each run of rows with its place in a vector.
func (f *Frame) runs(yield func(at int, run lagged.Run) bool) {
	at := 0
	for _, run := range f.Rows.Runs {
		if !yield(at, run) {
			return
		}
		at += run.Len + f.Horizon
	}
}

// byRow returns a vector's values at the rows alone.
func (f *Frame) byRow(vector []float64) []float64 {
	if len(f.Rows.Runs) == 1 {
		return vector
	}
	rows := make([]float64, 0, f.Rows.Len)
	for at, run := range f.runs {
		rows = append(rows, vector[at:][:run.Len]...)
	}
	return rows
}

// Sample chooses the rows, in rising order, that sampled residuals are given at.
func (f *Frame) Sample(rows []int32) {
	f.sample = make([]int32, 0, len(rows))
	before := 0
	for at, run := range f.runs {
		for ; len(rows) > 0 && int(rows[0]) < before+run.Len; rows = rows[1:] {
			f.sample = append(f.sample, rows[0]+int32(at-before))
		}
		before += run.Len
	}
}

// view returns a form of a variable as a vector, which is not to be changed.
func (f *Frame) view(v lagged.Var, form Form) []float64 {
	key := [2]int{v.Process, int(form)}
	values, ok := f.laidOut[key]
	if !ok {
		values = f.layOut(f.signals.forms[v.Process][form]().values)
		f.laidOut[key] = values
	}
	return values[f.Horizon-v.Lag:][:f.length]
}

func (f *Frame) layOut(whole []float64) []float64 {
	if run := f.Rows.Runs[0]; len(f.Rows.Runs) == 1 && (run.Start >= f.Horizon || run.Trial == 0 && run.Start+padding >= f.Horizon) {
		return whole[padding+run.At()-f.Horizon:][:f.Horizon+run.Len]
	}
	values := make([]float64, f.Horizon+f.length)
	for at, run := range f.runs {
		back := min(f.Horizon, run.Start)
		copy(values[at+f.Horizon-back:], whole[padding+run.At()-back:][:back+run.Len])
	}
	return values
}

func (f *Frame) column(t term) *column {
	c, ok := f.columns[t]
	if ok {
		return c
	}
	var values []float64
	switch {
	case t.product:
		values = f.multiplied(f.buffer(1), t)
	case t.form >= firstHat:
		values = f.hat(t.Var, int(t.form-firstHat))
	default:
		values = f.view(t.Var, t.form)
	}
	c = f.overlapping(t, values)
	if c == nil {
		c = f.newColumn(values)
	}
	if t.product {
		c.values = nil
	}
	c.term, c.lasting, f.columns[t] = t, true, c
	return c
}

func (f *Frame) multiplied(to []float64, t term) []float64 {
	return floats.MulTo(to, f.view(t.Var, Plain), f.view(t.times, Plain))
}

// values keeps a product's vector, and so is for the few that enter a fit.
func (f *Frame) values(c *column) []float64 {
	if c.values == nil {
		c.values = f.multiplied(make([]float64, f.length), c.term)
	}
	return c.values
}

// buffer returns a vector for passing use, of any content.
func (f *Frame) buffer(i int) []float64 {
	if f.buffers[i] == nil {
		f.buffers[i] = make([]float64, f.length)
	}
	return f.buffers[i]
}

func (f *Frame) columnsOf(vars []lagged.Var, form Form) []*column {
	columns := make([]*column, len(vars))
	for i, v := range vars {
		columns[i] = f.column(term{Var: v, form: form})
	}
	return columns
}

func (f *Frame) newColumn(values []float64) *column {
	c := &column{id: f.made, values: values}
	f.made++
	var sum, squares float64
	for at, run := range f.runs {
		sum, squares = sum+floats.Sum(values[at:][:run.Len]), squares+floats.Dot(values[at:][:run.Len], values[at:][:run.Len])
	}
	c.size = squares - sum*sum/float64(f.Rows.Len)
	if f.ByTime {
		centred := f.centre(f.buffer(0), values)
		c.size = floats.Dot(centred, centred)
	}
	if c.size <= collinear*squares {
		c.size = 0
	}
	return c
}

// centre fills to with values less their means, and with 0 between the runs. The two may be one vector.
func (f *Frame) centre(to, values []float64) []float64 {
	for at, run := range f.runs {
		clear(to[at+run.Len : min(at+run.Len+f.Horizon, len(to))])
	}
	if !f.ByTime {
		var sum float64
		for at, run := range f.runs {
			sum += floats.Sum(values[at:][:run.Len])
		}
		for at, run := range f.runs {
			copy(to[at:][:run.Len], values[at:])
			floats.AddConst(-sum/float64(f.Rows.Len), to[at:][:run.Len])
		}
		return to
	}
	means := make([]float64, len(f.counts))
	for at, run := range f.runs {
		floats.Add(means[run.Start-f.first:][:run.Len], values[at:][:run.Len])
	}
	floats.Div(means, f.counts)
	for at, run := range f.runs {
		floats.SubTo(to[at:][:run.Len], values[at:][:run.Len], means[run.Start-f.first:][:run.Len])
	}
	return to
}

// centred returns a column's centred vector in a buffer.
func (f *Frame) centred(c *column, buffer int) []float64 {
	values := c.values
	if values == nil {
		values = f.multiplied(f.buffer(buffer), c.term)
	}
	return f.centre(f.buffer(buffer), values)
}
