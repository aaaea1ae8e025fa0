package brainvision

import (
	"context"
	"errors"
	"io/fs"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// markerEntries reads the marker file that the header names, if any.
func (s settings) markerEntries(ctx context.Context, f *reader.File) ([]string, error) {
	name, ext := s["common infos/markerfile"], ".vmrk"
	if name == "" {
		return nil, nil
	}
	if s.is(vAmp, "yes") {
		ext = ".amrk"
	}
	file, err := f.Companion(ctx, strings.ReplaceAll(name, "$b", f.Stem()), ext)
	if errors.Is(err, fs.ErrNotExist) && f.Epochs == "" {
		f.Warnf("the marker file %s is missing, so any interruptions of the recording are unknown", name)
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	_, entries, err := readSettings(file)
	return entries, err
}

// markers sets r's events and segments. An entry is type,description,position,size,channel,
// where the channel counts among all the names, and 0 stands for every one.
func (s settings) markers(ctx context.Context, f *reader.File, r *continuous.Recording, samples int, names []string) error {
	entries, err := s.markerEntries(ctx, f)
	if err != nil {
		return err
	}
	var events, joins []continuous.Event
	var breaks []int
	zero, beyond := -1, 0
	for _, entry := range entries {
		field := fields(entry, 5)
		kind, name := field[0], field[1]
		position, err := strconv.ParseInt(field[2], 10, 48)
		if err != nil {
			return f.Errorf("the marker %.60q has no position; the marker file is truncated or corrupt", entry)
		}
		size, _ := strconv.ParseInt(field[3], 10, 48) // it may be left out, like the channel
		e := continuous.Event{Name: kind, Sample: int(position) - 1, Length: int(size)}
		if channel, _ := strconv.Atoi(field[4]); channel >= 1 && channel <= len(names) {
			e.Channels = names[channel-1 : channel]
		}
		switch {
		case e.Sample > samples:
			beyond++
		case strings.EqualFold(kind, "New Segment"):
			breaks, joins = append(breaks, e.Sample), append(joins, e)
		case strings.EqualFold(kind, "Time 0") && zero < 0:
			zero = e.Sample
		case name == "":
			events = append(events, e)
		default:
			e.Name, e.Aliases = name, []string{kind + "/" + name, kind}
			if code, ok := strings.CutPrefix(name, "S"); ok && kind == "Stimulus" {
				e.Aliases = append(e.Aliases, code)
			}
			events = append(events, e)
		}
	}
	if beyond > 0 {
		f.Warnf("the data ends before %s; the data file may be truncated", reader.Count(beyond, "marker"))
	}
	r.Events, r.Marks = continuous.Known(events), continuous.Known(append(joins, events...))
	r.Segments = continuous.Split(samples, nil)
	if trials := continuous.Split(samples, breaks); zero >= 0 && len(trials) > 1 {
		r.Segments, r.Epoched, r.Start = trials, true, -float64(zero)/r.Rate
	}
	return nil
}
