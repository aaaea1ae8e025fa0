// Package edf reads EDF, EDF+, BDF and BDF+ files.
package edf

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

type file struct {
	*header
	ctx    context.Context
	f      *reader.File
	window continuous.Window
	// The signals to read all have perRecord samples in a record.
	chosen    []signal
	perRecord int
	marks     func() ([]continuous.Event, error)
}

// Read reads the signals in physical units.
func Read(ctx context.Context, f *reader.File) (*series.Data, error) {
	if err := f.Accept("an EDF or BDF file", continuous.Flags...); err != nil {
		return nil, err
	}
	h, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	e := &file{header: h, ctx: ctx, f: f, window: continuous.Window{File: f}}
	if err := e.choose(); err != nil {
		return nil, err
	}
	e.marks = sync.OnceValues(e.allAnnotations)
	r := &continuous.Recording{Rate: e.rate(e.chosen[0]), Read: e.read, Events: e.events, Marks: e.marks}
	for _, s := range e.chosen {
		if _, _, _, ok := s.scale(); !ok {
			f.Warnf("%s has no valid physical or digital range (%s), so it is left in digital units", s.label, strings.Join(s.ranges[:], ", "))
			s.unit = ""
		}
		r.Names, r.Units = append(r.Names, s.label), append(r.Units, s.unit)
	}
	if r.Segments, err = e.segments(); err != nil {
		return nil, err
	}
	return r.Data(ctx, f)
}

func (e *file) rate(s signal) float64 { return float64(s.samples) / e.duration }

// choose picks the signals that were asked for, or all that are signals.
func (e *file) choose() error {
	all := slices.DeleteFunc(slices.Clone(e.signals), func(s signal) bool { return s.isAnnotation() || s.samples == 0 })
	var labels, status []string
	for _, s := range all {
		labels = append(labels, s.label)
	}
	labels = e.f.Distinct(labels)
	wanted, err := e.f.Wanted(labels)
	if err != nil {
		return err
	}
	for _, i := range wanted {
		if s := all[i]; s.isStatus() && len(e.f.Processes) == 0 {
			status = append(status, labels[i])
		} else {
			s.label = labels[i]
			e.chosen = append(e.chosen, s)
		}
	}
	if e.chosen == nil {
		return e.f.Errorf("it holds only annotations or triggers, and no signals")
	}
	if e.duration < 1e-9 {
		return e.f.Errorf("the header is corrupt: its records last no time")
	}
	if status != nil {
		e.f.Notef("%s holds events, so it is not read as a signal", reader.List(status))
	}
	e.perRecord = e.chosen[0].samples
	return e.checkRates()
}

func (e *file) checkRates() error {
	var order []signal
	groups := map[int][]string{}
	for _, s := range e.chosen {
		if groups[s.samples] == nil {
			order = append(order, s)
		}
		groups[s.samples] = append(groups[s.samples], strconv.Quote(s.label))
	}
	if len(order) == 1 {
		return nil
	}
	var rates []string
	for _, s := range order {
		rates = append(rates, fmt.Sprintf("%g Hz (%s)", e.rate(s), reader.List(groups[s.samples])))
	}
	return e.f.Errorf("its channels have different sampling rates: %s; choose channels of one rate with --processes", strings.Join(rates, " and "))
}

// bytes returns samples lo to hi of a signal's part of a record.
func (e *file) bytes(s signal, record, lo, hi int) ([]byte, error) {
	return e.window.At(e.size+int64(record)*e.recordSize+int64(s.offset+lo*e.sample.Size), (hi-lo)*e.sample.Size)
}

func (e *file) read(out [][]float64, from int) error {
	for done := 0; done < len(out[0]); {
		record, lo := (from+done)/e.perRecord, (from+done)%e.perRecord
		n := min(e.perRecord-lo, len(out[0])-done)
		for p, s := range e.chosen {
			b, err := e.bytes(s, record, lo, lo+n)
			if err != nil {
				return err
			}
			e.sample.Decode(out[p][done:done+n], b)
		}
		done += n
	}
	for p, s := range e.chosen {
		s.calibrate(out[p])
	}
	return nil
}

func (s signal) calibrate(values []float64) {
	if gain, digital, physical, ok := s.scale(); ok {
		for i, v := range values {
			values[i] = float64((v-digital)*gain) + physical // the conversion stops a fused multiply-add
		}
	}
}

// onset is the time at which a record begins, from its first annotation.
func (e *file) onset(record int) (float64, error) {
	i := slices.IndexFunc(e.signals, signal.isAnnotation)
	if i < 0 {
		return float64(record) * e.duration, nil
	}
	b, err := e.bytes(e.signals[i], record, 0, e.signals[i].samples)
	if err != nil {
		return 0, err
	}
	text, _, _ := bytes.Cut(b, []byte{20})
	seconds, ok := number(string(text))
	if !ok {
		return 0, e.f.Errorf("record %d does not say when it begins; the file is corrupt", record+1)
	}
	return seconds, nil
}

// clock turns seconds from the first record into samples.
func (e *file) clock(seconds float64) int {
	return int(max(-1e15, min(1e15, math.Round(seconds*e.rate(e.chosen[0])))))
}

func (e *file) segments() ([]continuous.Segment, error) {
	if !e.discontinuous {
		return continuous.Split(e.records*e.perRecord, nil), nil
	}
	var segments []continuous.Segment
	first, end := 0.0, 0
	for record := range e.records {
		seconds, err := e.onset(record)
		if err != nil {
			return nil, err
		}
		if record == 0 {
			first = seconds
		}
		switch clock := e.clock(seconds - first); {
		case clock < end-1:
			return nil, e.f.Errorf("record %d begins before the one before it ends; the file is corrupt", record+1)
		case record == 0 || clock > end:
			segments, end = append(segments, continuous.Segment{Stored: record * e.perRecord, Clock: clock}), clock
		}
		segments[len(segments)-1].Length += e.perRecord
		end += e.perRecord
	}
	return segments, nil
}

func (e *file) events() ([]continuous.Event, error) {
	events, err := e.marks()
	for _, s := range e.signals {
		if s.samples > 0 && s.isStatus() && err == nil {
			events, err = e.triggers(slices.Clip(events), s)
		}
	}
	return events, err
}

func (e *file) allAnnotations() (events []continuous.Event, err error) {
	for _, s := range e.signals {
		if s.samples > 0 && s.isAnnotation() && err == nil {
			events, err = e.annotations(events, s)
		}
	}
	return events, err
}

// annotations reads lists of the form +onset[\x15duration]\x14text\x14…\x00.
func (e *file) annotations(events []continuous.Event, s signal) ([]continuous.Event, error) {
	first, err := e.onset(0)
	for record := 0; record < e.records && err == nil; record++ {
		var b []byte
		if b, err = e.bytes(s, record, 0, s.samples); err != nil {
			break
		}
		for list := range bytes.FieldsFuncSeq(b, func(c rune) bool { return c == 0 }) {
			fields := bytes.Split(list, []byte{20})
			onset, lasts, _ := bytes.Cut(fields[0], []byte{21})
			seconds, ok := number(string(onset))
			if !ok {
				return nil, e.f.Errorf("record %d has a corrupt annotation", record+1)
			}
			duration, _ := number(string(lasts)) // it may be left out
			from, rate := seconds-first, e.rate(e.chosen[0])
			for _, text := range fields[1:] {
				// MNE writes an annotation of one channel as text@@channel.
				if parts := strings.Split(reader.Text(text), "@@"); parts[0] != "" {
					events = append(events, continuous.Mark(parts[0], from*rate, (from+duration)*rate, parts[1:]...))
				}
			}
		}
		err = e.ctx.Err()
	}
	return events, err
}

// triggers finds where a status channel changes to a code other than zero.
func (e *file) triggers(events []continuous.Event, s signal) ([]continuous.Event, error) {
	segments, err := e.segments()
	if err != nil {
		return nil, err
	}
	values := make([]float64, s.samples)
	found := continuous.Triggers{Events: events}
	for record := range e.records {
		b, err := e.bytes(s, record, 0, s.samples)
		if err != nil {
			return nil, err
		}
		if e.sample.Decode(values, b); e.sample.Size == 2 {
			s.calibrate(values)
		}
		if len(segments) > 1 && segments[1].Stored == record*e.perRecord {
			segments = segments[1:]
		}
		start := segments[0].Clock + record*e.perRecord - segments[0].Stored
		for i, v := range values {
			found.Add(int(math.Round(v))&0xffff, start+i*e.perRecord/s.samples) // BioSemi keeps the amplifier's state in the upper bits
		}
		if err := e.ctx.Err(); err != nil {
			return nil, err
		}
	}
	return found.Events, nil
}
