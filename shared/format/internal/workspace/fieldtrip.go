package workspace

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/head"
	"github.com/headwater-net/headwater/shared/series"
)

// signalFields are those in which FieldTrip's structures keep samples, the most detailed first.
var signalFields = []string{"trial", "individual", "avg"}

func (s Struct) isFieldTrip() bool {
	return s.Has("label") && (s.Has("trial") || s.Has("dimord") || s.Has("avg", "time") || s.Get("timestamp").Cells != nil)
}

// fieldTrip reads ft_datatype_raw, comp, timelock or spike.
func (w workspace) fieldTrip(s Struct) (*series.Data, error) {
	w.kind = "a FieldTrip structure"
	labels, err := s.Get("label").Strings()
	if err != nil {
		return nil, err
	}
	d := &series.Data{Names: w.f.Distinct(labels)}
	if s.Has("timestamp") || s.Has("trialtime") {
		return d, w.fieldTripSpikes(d, s)
	}
	if err := w.accept(); err != nil {
		return nil, err
	}
	field := s.Get(signalFields...)
	order, err := s.Get(field.Name+"dimord", "dimord").Strings()
	if err != nil {
		return nil, err
	}
	dimord := strings.Join(order, "")
	if field.Name == "" || strings.Contains(dimord, "freq") {
		return nil, w.f.Errorf("it is a FieldTrip structure of %s, not signals in time; give raw or timelock data, or name an array in it with --variable", strconv.Quote(dimord))
	}
	cells, err := field.Items()
	if err != nil {
		return nil, err
	}
	for i, cell := range cells {
		cell.Name = field.Name
		a, err := cell.Array()
		if err != nil {
			return nil, err
		}
		axes := map[int]string{2: "ps", 3: "rps"}[len(a.Shape)]
		if strings.HasSuffix(dimord, "time_chan") {
			axes = strings.Replace(axes, "ps", "sp", 1)
		}
		if axes == "" || len(a.Values) == 0 || a.Shape[strings.IndexByte(axes, 'p')] != len(labels) {
			return nil, w.f.Errorf("%s %d is %s, but FieldTrip needs a row for each of the %d labels", field.Name, i+1, array.Spell(a.Shape), len(labels))
		}
		trials, err := a.Trials(w.f, axes)
		if err != nil {
			return nil, err
		}
		d.Trials = append(d.Trials, trials...)
	}
	if d.Positions, err = fieldTripPlaces(s); err != nil {
		return nil, err
	}
	return d, w.fieldTripTimes(d, s)
}

func fieldTripPlaces(s Struct) (head.Places, error) {
	sensors, err := s.Get("elec", "grad").Open()
	positions := sensors.Get("chanpos", "elecpos", "pnt")
	if err != nil || positions.Numbers == nil {
		return nil, err
	}
	labels, err := sensors.Get("label").Strings()
	if err != nil || !slices.Equal(positions.Shape, []int{len(labels), 3}) {
		return nil, err
	}
	a, err := positions.Array()
	if err != nil || !a.Fortran {
		return nil, err
	}
	points, n := map[string]head.Point{}, len(labels)
	for i, label := range labels {
		points[label] = head.Point{a.Values[i], a.Values[n+i], a.Values[2*n+i]}
	}
	return head.FaceForwards(points), nil
}

// vectors loads a cell array with a vector for each of n units.
func (w workspace) vectors(v Value, n int) ([][]float64, error) {
	cells, err := v.Items()
	if err == nil && len(cells) != n {
		err = w.f.Errorf("it has %d labels, but %d cells in %s", n, len(cells), v.Name)
	}
	out := make([][]float64, n)
	for i := 0; i < n && err == nil; i++ {
		var a array.Array
		a, err = cells[i].Array()
		out[i] = a.Values
	}
	return out, err
}

// fieldTripSpikes reads each spike's time and trial, or else its timestamp.
func (w workspace) fieldTripSpikes(d *series.Data, s Struct) error {
	if err := w.accept("spike-times"); err != nil {
		return err
	}
	d.Events = true
	if !s.Has("time", "trial") {
		stamps, err := w.vectors(s.Get("timestamp"), len(d.Names))
		d.Trials = []series.Trial{{Values: stamps}}
		w.f.Warnf("the spike times are timestamps, in the ticks of the recording system; for seconds, use ft_spike_maketrials")
		return err
	}
	times, err := w.vectors(s.Get("time"), len(d.Names))
	if err != nil {
		return err
	}
	trials, err := w.vectors(s.Get("trial"), len(d.Names))
	if err != nil {
		return err
	}
	for unit := range times {
		for i, t := range times[unit] {
			if i >= len(trials[unit]) || !(trials[unit][i] >= 1 && trials[unit][i]*float64(len(times)) <= 1<<22) {
				return w.f.Errorf("spike %d of %s is in no trial; the structure is corrupt", i+1, d.Names[unit])
			}
			trial := int(trials[unit][i]) - 1
			for len(d.Trials) <= trial {
				d.Trials = append(d.Trials, series.Trial{Name: strconv.Itoa(len(d.Trials) + 1), Values: make([][]float64, len(times))})
			}
			d.Trials[trial].Values[unit] = append(d.Trials[trial].Values[unit], t)
		}
	}
	return nil
}

func (w workspace) fieldTripTimes(d *series.Data, s Struct) error {
	rate, err := s.Get("fsample").Number()
	if err != nil {
		return err
	}
	cells, err := s.Get("time").Items()
	if err != nil {
		return err
	}
	var starts []float64
	for i, cell := range cells {
		cell.Name = "time"
		times, err := cell.Array()
		if err != nil {
			return err
		}
		if i >= len(d.Trials) || len(times.Values) != d.Trials[i].Len() {
			return w.f.Errorf("time %d does not have one value for each sample of its trial", i+1)
		}
		// The time axis outranks fsample, which resampling by hand leaves stale.
		if own, _ := continuous.Timed(times.Values); i == 0 && own > 0 && !(math.Abs(own/rate-1) < 1e-3) {
			if rate > 0 {
				w.f.Warnf("fsample is %g Hz, but the time axis runs at %g Hz, which is used", rate, own)
			}
			rate = own
		}
		starts = append(starts, times.Values[0])
	}
	if !(rate > 0) {
		return nil
	}
	if d.Rate = rate; len(starts) == len(d.Trials) {
		w.f.Align(d, starts)
	} else if len(starts) == 1 {
		d.Start = starts[0]
	}
	return nil
}
