package workspace

import (
	"math"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/series"
)

// fieldTrip reads ft_datatype_raw, or ft_datatype_timelock with its trials kept.
func (w workspace) fieldTrip(s Struct) (*series.Data, error) {
	w.kind = "a FieldTrip structure"
	if err := w.accept(); err != nil {
		return nil, err
	}
	if s.Has("timestamp") || s.Has("trialtime") {
		return nil, w.f.Errorf("it holds FieldTrip spikes; read their times with --variable and the path of a cell array, such as spike.timestamp")
	}
	labels, err := s.Get("label").Strings()
	if err != nil {
		return nil, err
	}
	d := &series.Data{Names: w.f.Distinct(labels)}
	cells, err := s.Get("trial").Items()
	if err != nil {
		return nil, err
	}
	for i, cell := range cells {
		cell.Name = "trial"
		a, err := cell.Array()
		if err != nil {
			return nil, err
		}
		axes := map[int]string{2: "ps", 3: "rps"}[len(a.Shape)]
		if axes == "" || len(a.Values) == 0 || a.Shape[len(axes)-2] != len(labels) {
			return nil, w.f.Errorf("trial %d is %s, but FieldTrip needs a row for each of the %d labels", i+1, array.Spell(a.Shape), len(labels))
		}
		trials, err := a.Trials(axes)
		if err != nil {
			return nil, err
		}
		d.Trials = append(d.Trials, trials...)
	}
	return d, w.fieldTripTimes(d, s)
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
		if own := evenRate(times.Values); i == 0 && own > 0 && !(math.Abs(own/rate-1) < 1e-3) {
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
