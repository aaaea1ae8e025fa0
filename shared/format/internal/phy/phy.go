// Package phy reads the folder that Kilosort writes and Phy curates.
package phy

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/numpy"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Times is the file by which a folder is known.
const Times = "spike_times.npy"

// Assignments are the files that give each spike its cluster, the curated one first.
var Assignments = []string{"spike_clusters.npy", "spike_templates.npy"}

// first opens the first of the files beside f that exists, or returns nil.
func first(ctx context.Context, f *reader.File, names ...string) (*reader.File, error) {
	dir, _ := reader.Split(f.Name)
	for _, name := range names {
		if file, err := reader.Open(ctx, f.FS, dir+name, f.Options); !errors.Is(err, fs.ErrNotExist) {
			return file, err
		}
	}
	return nil, nil
}

// Recognise reports whether f is the spike times of a sorter's folder.
func Recognise(f *reader.File) bool {
	dir, base := reader.Split(f.Name)
	return base == Times && slices.ContainsFunc(append(slices.Clone(Assignments), "params.py"), func(name string) bool {
		_, err := fs.Stat(f.FS, dir+name)
		return err == nil
	})
}

// Read reads the spike trains, in seconds, of the folder whose spike times f holds.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	if err := f.Accept("a Kilosort or Phy folder", "clusters", "spike-times"); err != nil {
		return nil, err
	}
	rate, err := sampleRate(ctx, f)
	if err != nil {
		return nil, err
	}
	f.Rate = 0 // it has been used, and spike trains have none
	times, err := numpy.Load(ctx, f)
	if err != nil {
		return nil, err
	}
	file, err := first(ctx, f, Assignments...)
	if err != nil {
		return nil, err
	} else if file == nil {
		return nil, f.Errorf("it needs %s beside it", strings.Join(Assignments, " or "))
	}
	defer file.Close()
	clusters, err := numpy.Load(ctx, file)
	if err != nil {
		return nil, err
	}
	if len(clusters.Values) != len(times.Values) {
		return nil, file.Errorf("it has %d spikes, but %s has %d; they are not from one sorting", len(clusters.Values), Times, len(times.Values))
	}
	trains := map[int][]float64{}
	for i, id := range clusters.Values {
		if id != math.Trunc(id) || math.Abs(id) > 1e15 {
			return nil, file.Errorf("%g is not the number of a cluster", id)
		}
		trains[int(id)] = append(trains[int(id)], times.Values[i]/rate)
	}
	return keepLabelled(ctx, f, trains)
}

var rateLine = regexp.MustCompile(`^\s*sample_rate\s*=\s*(?:[\w.]+\()?([0-9.eE+_]+)\)?\s*(?:#|$)`)

// sampleRate reads params.py as text; it is never run.
func sampleRate(ctx context.Context, f *reader.File) (float64, error) {
	if f.Rate > 0 {
		return f.Rate, nil
	}
	file, err := first(ctx, f, "params.py")
	if err != nil {
		return 0, err
	} else if file == nil {
		return 0, f.Errorf("there is no params.py beside it to give the recording's sampling rate; give --rate")
	}
	defer file.Close()
	lines, err := file.Lines()
	if err != nil {
		return 0, err
	}
	for _, line := range lines {
		if m := rateLine.FindStringSubmatch(line); m != nil {
			if rate, err := strconv.ParseFloat(strings.ReplaceAll(m[1], "_", ""), 64); err == nil && rate > 0 {
				return rate, nil
			}
		}
	}
	return 0, file.Errorf("it has no valid sample_rate; give --rate")
}

func keepLabelled(ctx context.Context, f *reader.File, trains map[int][]float64) (*series.Data, error) {
	var labels map[int]string
	if f.Clusters != "all" {
		var err error
		if labels, err = readLabels(ctx, f); err != nil {
			return nil, err
		}
	}
	d := &series.Data{Events: true, Trials: make([]series.Trial, 1)}
	for _, id := range slices.Sorted(maps.Keys(trains)) {
		name := strconv.Itoa(id)
		if f.Clusters == "all" || labels[id] == "good" || f.Clusters != "good" && labels[id] != "noise" || slices.Contains(f.Processes, name) {
			d.Names, d.Trials[0].Values = append(d.Names, name), append(d.Trials[0].Values, trains[id])
		}
	}
	left := len(trains) - len(d.Names)
	switch {
	case d.Names == nil:
		return nil, f.Errorf("none of its %d clusters has a label that is wanted; --clusters all reads them all", len(trains))
	case left > 0 && f.Clusters == "good":
		f.Notef("left out %s not labelled good", reader.Count(left, "cluster"))
	case left > 0:
		f.Notef("left out %s labelled noise; --clusters good also leaves out multi-unit and unsorted ones", reader.Count(left, "cluster"))
	}
	return d, nil
}
