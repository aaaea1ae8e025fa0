// Package fif reads the raw, epochs and evoked files of MNE and of Neuromag's
// systems: a tree of big-endian tags, which may be split over several files.
package fif

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/head"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// recording gathers the samples of one or more files.
type recording struct {
	continuous.Recording
	channels []channel
	store    continuous.Pieces
	// first is the number of the first sample, on the clock of the annotations.
	first float64
}

// Read reads the channels in their physical units.
func Read(ctx context.Context, source *reader.File) (*series.Data, error) {
	if err := source.Accept("a FIF file", append([]string{"max-expanded"}, continuous.Flags...)...); err != nil {
		return nil, err
	}
	f, err := open(ctx, source)
	if err != nil {
		return nil, err
	}
	info := f.root.first(infoBlock)
	r := &recording{channels: f.channels(info)}
	r.Rate = f.number(info.tag(rateTag))
	if f.err == nil && (len(r.channels) == 0 || !(r.Rate > 1e-12)) {
		return nil, f.errNoSignals()
	}
	wanted, err := f.choose(info, r.channels)
	if err != nil {
		return nil, err
	}
	for part := f; part != nil; {
		if err := r.add(part); err != nil {
			return nil, err
		}
		if part, err = part.next(ctx, source); err != nil {
			return nil, err
		}
		if part != nil {
			defer part.Close() // its samples are read at the end
		}
	}
	r.describe(wanted)
	if !r.Epoched {
		marks := r.annotations(f)
		r.Segments, r.Marks = continuous.Split(r.store.Samples, nil), continuous.Known(marks)
		r.Events = func() ([]continuous.Event, error) { return r.triggers(ctx, marks) }
	}
	if slices.ContainsFunc(info.all(projectorBlock), func(b *block) bool { return f.whole(b.tag(isActiveTag)) == 0 }) {
		f.Notef("it has projectors that were not applied, and the samples are read without them; apply them in MNE to use them")
	}
	if f.err != nil {
		return nil, f.err
	}
	return r.Data(ctx, source)
}

func (f *file) errNoSignals() error {
	return f.Errorf("it is a FIF file without raw data, epochs or evoked responses")
}

// add takes the samples of the next file.
func (r *recording) add(f *file) (err error) {
	if f.err != nil {
		return f.err
	}
	raw, epochs, evoked := f.root.all(rawBlock, continuousBlock, shieldedBlock), f.root.all(epochsBlock), f.root.all(evokedBlock)
	if r.store.Samples > 0 && (r.Epoched == (raw != nil) || len(f.channels(f.root.first(infoBlock))) != len(r.channels)) {
		return f.Errorf("it does not continue the file that names it")
	}
	switch {
	case raw != nil:
		err = r.addRaw(f, raw[0])
	case epochs != nil:
		err = r.addEpochs(f, epochs[0])
	case evoked != nil:
		err = r.addEvoked(f, evoked)
	}
	if err == nil && r.store.Samples == 0 {
		return f.errNoSignals()
	}
	return cmp.Or(err, f.err)
}

// addRaw takes buffers of multiplexed samples. A skip stands for so many buffers of the next one's length.
func (r *recording) addRaw(f *file, raw *block) error {
	if raw.kind == shieldedBlock {
		f.Warnf("it was recorded with active shielding, so it may be distorted until MaxFilter has been run")
	}
	if r.store.Samples == 0 {
		r.first = f.number(raw.tag(firstSampleTag))
	}
	skipped := 0
	for _, t := range raw.tags {
		if t.kind == skipTag {
			skipped = max(0, f.whole(t))
		}
		if t.kind != bufferTag || t.size == 0 {
			continue
		}
		element, err := f.element(t)
		if err != nil {
			return err
		}
		frame := int64(element.Size * len(r.channels))
		if t.size%frame != 0 {
			return f.Errorf("a buffer of %d bytes is not a whole number of samples of %d channels; the file is corrupt", t.size, len(r.channels))
		}
		piece := continuous.Raw{File: f.File, Type: element, Offset: t.at, Channels: len(r.channels), Samples: int(t.size / frame)}
		if r.store.Samples == 0 {
			r.first += float64(skipped) * float64(piece.Samples)
		} else if skipped > 0 {
			if err := f.Expand(float64(f.Size()), float64(skipped)*float64(t.size)); err != nil {
				return err
			}
			r.store.Add(continuous.Raw{Samples: skipped * piece.Samples})
		}
		r.store.Add(piece)
		skipped = 0
	}
	return nil
}

// addTrials takes a matrix of trials × channels × samples, or of one trial, with a condition for each.
func (r *recording) addTrials(f *file, t tag, rank int, start float64, condition func(trial int) string) error {
	shape, element, err := f.matrix(t, rank)
	if err != nil {
		return err
	}
	shape = append([]int{1}, shape...)[rank-2:]
	if shape[1] != len(r.channels) {
		return f.Errorf("its epochs have %d channels, but it describes %d; the file is corrupt", shape[1], len(r.channels))
	}
	if r.Epoched && math.Abs(start-r.Start)*r.Rate > 0.5 {
		return f.Errorf("its conditions start at different times; save them as separate files")
	}
	r.Epoched, r.Start = true, start
	for trial := range shape[0] {
		r.Conditions = append(r.Conditions, continuous.Condition(condition(trial), len(r.Segments)))
		r.Segments = append(r.Segments, continuous.Segment{Stored: r.store.Samples, Clock: r.store.Samples, Length: shape[2]})
		offset := t.at + int64(trial*shape[1]*shape[2]*element.Size)
		r.store.Add(continuous.Raw{File: f.File, Type: element, Offset: offset, Channels: shape[1], Samples: shape[2], ByChannel: true})
	}
	return nil
}

// addEpochs reads the events as rows of sample, previous code and code, and their names as name:code;name:code.
func (r *recording) addEpochs(f *file, epochs *block) error {
	events, names := epochs.first(eventsBlock), map[string]string{}
	for pair := range strings.SplitSeq(f.text(events.tag(commentTag)), ";") {
		if at := strings.LastIndexByte(pair, ':'); at > 0 {
			names[pair[at+1:]] = pair[:at]
		}
	}
	list := f.numbers(events.tag(eventListTag))
	return r.addTrials(f, epochs.tag(epochTag), 3, f.number(epochs.tag(firstSampleTag))/r.Rate, func(trial int) string {
		if 3*trial+2 >= len(list) {
			return ""
		}
		code := strconv.FormatFloat(list[3*trial+2], 'f', -1, 64)
		return cmp.Or(names[code], code)
	})
}

// addEvoked takes each average for a trial, and leaves out their standard errors.
func (r *recording) addEvoked(f *file, evoked []*block) error {
	const standardError = 101
	for _, e := range evoked {
		start := f.number(e.tag(firstSampleTag)) / r.Rate
		if exact := e.tag(firstTimeTag); exact.size > 0 && math.Abs(f.number(exact)-start)*r.Rate > 1e-3 {
			start = f.number(exact)
		}
		for _, aspect := range e.all(aspectBlock) {
			if f.whole(aspect.tag(aspectKindTag)) == standardError {
				continue
			}
			if err := r.addTrials(f, aspect.tag(epochTag), 2, start, func(int) string { return f.text(e.tag(commentTag)) }); err != nil {
				return err
			}
		}
	}
	return nil
}

var splitNumber = regexp.MustCompile(`(-\d+)?$`)

// next opens the file that continues f, and adds it to those of source. It returns nil if there is none.
func (f *file) next(ctx context.Context, source *reader.File) (*file, error) {
	const nextRole = 2
	for _, reference := range f.root.all(referenceBlock) {
		if f.whole(reference.tag(roleTag)) != nextRole {
			continue
		}
		dir, _ := reader.Split(f.Name)
		_, base := reader.Split(f.text(reference.tag(fileNameTag)))
		if base == "" {
			base = fmt.Sprintf("%s-%d.fif", splitNumber.ReplaceAllString(f.Stem(), ""), f.whole(reference.tag(fileNumberTag)))
		}
		if dir+base == source.Name || slices.Contains(source.Continued, dir+base) {
			return nil, f.Errorf("it continues in %s, which came before it; the files are corrupt or were renamed", base)
		}
		next, err := reader.Open(ctx, f.FS, dir+base, f.Options)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, f.Errorf("the recording continues in %s, which must lie beside it", base)
		}
		if err != nil {
			return nil, err
		}
		source.Continued = append(source.Continued, dir+base)
		part, err := open(ctx, next)
		if err != nil {
			next.Close()
		}
		return part, err
	}
	return nil, nil
}

// describe narrows the recording to the wanted channels, and has them read in their units.
func (r *recording) describe(wanted []int) {
	points := map[string]head.Point{}
	for _, c := range r.channels {
		points[c.name] = c.place
	}
	r.Positions = head.Project(points)
	for _, i := range wanted {
		r.Names, r.Units = append(r.Names, r.channels[i].name), append(r.Units, r.channels[i].unit)
	}
	r.Read = r.calibrated(wanted)
}

func (r *recording) calibrated(wanted []int) func(out [][]float64, from int) error {
	read := r.store.Reader(wanted)
	return func(out [][]float64, from int) error {
		err := read(out, from)
		for p, i := range wanted {
			gain := r.channels[i].cal
			if !r.Epoched {
				gain *= r.channels[i].span
			}
			for j := range out[p] {
				out[p][j] *= gain
			}
		}
		return err
	}
}

// annotations count their seconds from the start of the acquisition, which may lie before the first sample.
func (r *recording) annotations(f *file) (marks []continuous.Event) {
	b := f.root.first(annotationsBlock)
	onsets, ends, names := f.numbers(b.tag(onsetsTag)), f.numbers(b.tag(endsTag)), f.names(b.tag(commentTag))
	var channels [][]string
	if text := f.bytes(b.tag(ofChannelsTag)); len(text) > 0 && json.Unmarshal(text, &channels) != nil {
		f.fail("the channels of its annotations cannot be read")
	}
	if len(onsets) > 0 && (len(ends) != len(onsets) || len(names) != len(onsets)) {
		f.fail("it has %d annotations and %d names for them", len(onsets), len(names))
		return nil
	}
	for i, onset := range onsets {
		e := continuous.Mark(names[i], onset*r.Rate-r.first, ends[i]*r.Rate-r.first)
		e.Aliases = strings.Split(e.Name, "/")
		if i < len(channels) {
			e.Channels = channels[i]
		}
		marks = append(marks, e)
	}
	return marks
}

// triggers adds the events of the stimulus channel that sums the others, or else of the first.
func (r *recording) triggers(ctx context.Context, marks []continuous.Event) ([]continuous.Event, error) {
	at := slices.IndexFunc(r.channels, func(c channel) bool { return c.name == "STI101" || c.name == "STI 014" })
	if at < 0 {
		at = slices.IndexFunc(r.channels, func(c channel) bool { return c.kind == stimulusChannel })
	}
	if at < 0 {
		return marks, nil
	}
	found, read := continuous.Triggers{Events: slices.Clip(marks)}, r.calibrated([]int{at})
	buffer := make([]float64, 1024)
	for from := 0; from < r.store.Samples && ctx.Err() == nil; from += len(buffer) {
		codes := buffer[:min(len(buffer), r.store.Samples-from)]
		if err := read([][]float64{codes}, from); err != nil {
			return nil, err
		}
		for i, code := range codes {
			if math.Abs(code) < 1e15 {
				found.Add(int(math.Round(code)), from+i)
			}
		}
	}
	return found.Events, ctx.Err()
}
