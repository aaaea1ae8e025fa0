package workspace

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Variables with these names describe the data beside them.
var (
	rateNames  = strings.Fields("fs sfreq srate fsample rate sampling_rate sample_rate samplingrate samplerate")
	labelNames = strings.Fields("names labels label channels ch_names channel_names columns")
	timeNames  = strings.Fields("time times t")
)

type workspace struct {
	ctx  context.Context
	f    *reader.File
	kind string
}

// Read reads the variable that the options name, or the only one that can be
// meant. kind names the format in messages.
func Read(ctx context.Context, f *reader.File, kind string, variables Struct) (*series.Data, error) {
	w := workspace{ctx, f, kind}
	if f.Variable == "" {
		return w.readStruct(variables, "", 0)
	}
	v, siblings, err := w.lookUp(variables, f.Variable)
	if err == nil {
		return w.readValue(v, siblings, 0)
	}
	if !strings.Contains(f.Variable, ",") {
		return nil, err
	}
	var vectors Struct
	for name := range strings.SplitSeq(f.Variable, ",") {
		if v, siblings, err = w.lookUp(variables, strings.TrimSpace(name)); err != nil {
			return nil, err
		}
		vectors = append(vectors, v)
	}
	return w.readVectors(vectors, siblings)
}

func (w workspace) readStruct(s Struct, prefix string, depth int) (*series.Data, error) {
	switch {
	case s.isRecording() && s.isSeveral():
		name := strings.TrimSuffix(prefix, ".")
		return nil, w.f.Errorf("%s holds several recordings; choose one, as with --variable '%[1]s(1)'", name)
	case s.isFieldTrip():
		return w.fieldTrip(s)
	case s.isEEGLAB():
		return w.eeglab(s)
	}
	var candidates, unreadable Struct
	for _, v := range s {
		describes := slices.Contains(labelNames, strings.ToLower(v.Name))
		isTime := slices.Contains(timeNames, strings.ToLower(v.Name)) && v.isVector() && !w.f.WantsEvents()
		v.Name = prefix + v.Name
		switch {
		case v.Alias:
		case v.Problem != nil:
			unreadable = append(unreadable, v)
		case describes && (v.Numbers == nil || v.isVector()), isTime && len(s) > 1:
		case v.Fields != nil && depth < 8, v.Cells != nil && v.Size() > 0, v.Numbers != nil && v.Size() > 1:
			candidates = append(candidates, v)
		}
	}
	recordings, err := candidates.recordings()
	if err != nil {
		return nil, err
	}
	if len(recordings) == 1 && len(candidates) > 1 {
		candidates = recordings
		w.f.Notef("read the variable %s", candidates[0].Name)
	}
	switch {
	case len(candidates) == 1:
		if len(s) > 1 && candidates[0].Fields == nil {
			w.f.Notef("read the variable %s", candidates[0].Name)
		}
		return w.readValue(candidates[0], s, depth+1)
	case len(candidates) > 1 && !slices.ContainsFunc(candidates, func(v Value) bool {
		return v.Numbers == nil || !v.isVector() || v.Size() != candidates[0].Size() && !w.f.WantsEvents()
	}):
		return w.readVectors(candidates, s)
	case len(candidates) > 1:
		return nil, w.f.Errorf("it holds several variables; choose with --variable: %s", reader.List(candidates.describe()))
	case unreadable != nil:
		_, err := unreadable[0].Array()
		return nil, err
	case len(s) == 0:
		return nil, w.f.Errorf("it holds no variables")
	}
	return nil, w.f.Errorf("no variable holds a series of numbers; there are %s", reader.List(s.describe()))
}

func (s Struct) isEEGLAB() bool { return s.Has("data", "srate", "nbchan", "pnts") }

func (s Struct) isRecording() bool { return s.isFieldTrip() || s.isEEGLAB() }

// isSeveral tells an array of recordings from one, whose labels are text and whose count of channels is a number.
func (s Struct) isSeveral() bool {
	first, err := s.Get("nbchan", "label").Items()
	return s.isArray() && err == nil && len(first) > 1 && first[0].Text == nil
}

// recordings returns those of several variables that are FieldTrip's or EEGLAB's structures.
func (s Struct) recordings() (found Struct, err error) {
	for i := 0; i < len(s) && len(s) > 1 && len(found) < 2; i++ {
		fields, err := s[i].Open()
		if err != nil {
			return nil, err
		}
		if fields.isRecording() {
			found = append(found, s[i])
		}
	}
	return found, nil
}

func (w workspace) accept(flags ...string) error {
	return w.f.Accept(w.kind, append(flags, "variable", "max-expanded")...)
}

func (w workspace) readValue(v Value, siblings Struct, depth int) (d *series.Data, err error) {
	if v.Fields != nil {
		s, err := v.Fields()
		if err != nil {
			return nil, err
		}
		return w.readStruct(s, v.Name+".", depth)
	}
	if err := w.accept("axes", "spike-times"); err != nil {
		return nil, err
	}
	var a array.Array
	if v.Cells != nil {
		d, err = w.readCells(v)
	} else if a, err = v.Array(); err == nil {
		d, err = a.Data(w.f)
	}
	if err != nil {
		return nil, err
	}
	if labels := siblings.Get(labelNames...); labels.Text != nil || labels.Cells != nil {
		names, err := labels.Strings()
		if err != nil {
			return nil, err
		}
		if len(names) == len(d.Names) {
			d.Names, w.f.Unnamed = w.f.Distinct(names), false
		} else {
			w.f.Warnf("%s has %s, but %s was read as %s; check --axes", labels.Name, reader.Count(len(names), "name"), v.Name, reader.Count(len(d.Names), "process"))
		}
	}
	return d, w.findRate(d, siblings)
}

// readCells reads a cell array as a trial in each cell, or a spike train.
func (w workspace) readCells(v Value) (*series.Data, error) {
	cells, err := v.Cells()
	if err != nil {
		return nil, err
	}
	if len(cells) > 0 && cells[0].Fields != nil {
		return nil, w.f.Errorf("the cells of %s hold structures; choose one, as with --variable '%[1]s{1}'", v.Name)
	}
	if w.f.WantsEvents() {
		for i, name := range series.DefaultNames(len(cells)) {
			cells[i].Name = name
		}
		return w.readVectors(cells, nil)
	}
	d := &series.Data{}
	axes := ""
	for i, cell := range cells {
		cell.Name = v.Name + "{" + strconv.Itoa(i+1) + "}"
		a, err := cell.Array()
		if err == nil && i == 0 {
			axes, err = a.Axes(w.f)
		}
		if err != nil {
			return nil, err
		}
		if len(a.Shape) != len(axes) || len(a.Values) == 0 || !fits(a.Shape, axes) {
			return nil, w.f.Errorf("%s is not shaped like the first cell, %s", cell.describe(), array.Spell(cells[0].Shape))
		}
		trials, err := a.Trials(w.f, axes)
		if err != nil {
			return nil, err
		}
		if d.Trials = append(d.Trials, trials...); i == 0 {
			d.Names = series.DefaultNames(len(trials[0].Values))
		}
	}
	w.f.Notef("read each cell of %s as a trial", v.Name)
	return d, nil
}

// fits reports whether the axes that have no meaning have length 1.
func fits(shape []int, axes string) bool {
	for i, n := range shape {
		if axes[i] == '-' && n != 1 {
			return false
		}
	}
	return true
}

// readVectors reads each variable as a process.
func (w workspace) readVectors(vectors, siblings Struct) (*series.Data, error) {
	if w.f.Axes != "" {
		return nil, w.f.Errorf("--axes does not apply where each variable or cell is a process")
	}
	if err := w.accept("spike-times"); err != nil {
		return nil, err
	}
	d := &series.Data{Events: w.f.WantsEvents(), Trials: make([]series.Trial, 1)}
	for _, v := range vectors {
		if v.Size() > 1 && !v.isVector() {
			return nil, w.f.Errorf("%s is not a vector, so it cannot be one process", v.describe())
		}
		a, err := v.Array()
		if err != nil {
			return nil, err
		}
		d.Names, d.Trials[0].Values = append(d.Names, v.Name), append(d.Trials[0].Values, a.Values)
	}
	d.Names = w.f.Distinct(d.Names)
	return d, w.findRate(d, siblings)
}

// findRate takes the rate and the start from the variables beside the data.
func (w workspace) findRate(d *series.Data, siblings Struct) error {
	if d.Events || len(d.Trials) == 0 {
		return nil
	}
	source := siblings.Get(rateNames...)
	rate, err := source.Number()
	if err != nil {
		return err
	}
	if time := siblings.Get(timeNames...); time.Numbers != nil && time.isVector() && time.Size() == float64(d.Trials[0].Len()) {
		a, err := time.Numbers()
		if err != nil {
			return err
		}
		own := w.followTimes(d, a.Values, time.Name)
		if own == 0 {
			w.f.Warnf("the times in %s are not evenly spaced; the samples are taken as consecutive", time.Name)
		} else if !(rate > 0) {
			rate, source = own, time
		}
		if math.Abs(own/rate-1) < 1e-3 {
			d.Start = a.Values[0]
		}
	}
	if rate > 0 {
		d.Rate = rate
		w.f.Notef("the variable %s gives a rate of %.6g Hz", source.Name, rate)
	}
	return nil
}

// followTimes puts d's samples in the order of their times, which it sorts too, and splits
// a lone trial where they pause. It returns their rate, or 0 if they are uneven.
func (w workspace) followTimes(d *series.Data, times []float64, name string) float64 {
	if times[0] > times[len(times)-1] && slices.IsSortedFunc(times, func(a, b float64) int { return cmp.Compare(b, a) }) {
		w.f.Warnf("the samples were not in order of time, and were sorted by %s", name)
		slices.Reverse(times)
		for _, t := range d.Trials {
			for _, values := range t.Values {
				slices.Reverse(values)
			}
		}
	}
	rate, segments := continuous.Timed(times)
	if len(segments) == 1 {
		return rate
	}
	whole := d.Trials[0]
	if len(d.Trials) > 1 || slices.ContainsFunc(whole.Values, func(v []float64) bool { return len(v) != len(times) }) {
		return 0
	}
	d.Trials = make([]series.Trial, len(segments))
	for i, g := range segments {
		for _, values := range whole.Values {
			d.Trials[i].Values = append(d.Trials[i].Values, values[g.Stored:][:g.Length:g.Length])
		}
	}
	times[0] = 0 // the pieces have no common start
	w.f.Notef("the times in %s jump, so the %d pieces are read as trials", name, len(segments))
	return rate
}
