// Package format reads recordings from the files that people have, and writes
// them as CSV or NumPy arrays. docs/formats.md describes each format.
package format

import (
	"context"
	"io/fs"
	"math"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Options say how to read a file. The zero value detects everything. Each
// tagged field is the flag of the same name; Processes names the only processes
// to read, and Events asks for spike trains. An option that does not apply to
// the file's format is an error.
type Options = reader.Options

// ErrHeavy matches the error of Read for a file that needs a reader from
// package heavy, in a program that does not import it.
var ErrHeavy = reader.ErrHeavy

// Read reads the named files or folders of fsys as one recording. Several files
// are its trials, or its units if they hold spike trains. A file that can only
// hold spike trains gives Data.Events whether or not opts ask for it.
func Read(ctx context.Context, fsys fs.FS, names []string, opts Options) (*series.Data, error) {
	if err := option.Check(&opts); err != nil {
		return nil, err
	}
	if _, err := reader.Span(opts); err != nil {
		return nil, err
	}
	names, err := recordings(fsys, names)
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		return nil, fault.Inputf("no file was given")
	}
	each := opts
	if len(names) > 1 && (opts.Events || opts.SpikeTimes) {
		each.Processes = nil // a unit is in only one of the files
	} else if len(names) > 1 {
		each.Needed = "" // only the longest file need reach its end
	}
	parts := make([]part, len(names))
	for i, name := range names {
		if parts[i], err = readOne(ctx, fsys, name, each); err != nil {
			return nil, err
		}
	}
	d, err := join(parts)
	if err != nil {
		return nil, err
	}
	whole := &reader.File{Name: reader.List(names), Options: opts}
	if d, err = finish(whole, d, parts[0].file.Cropped); err != nil {
		return nil, err
	}
	addRemarks(d, parts)
	return d, nil
}

// part is what one file holds.
type part struct {
	*series.Data
	file *reader.File
}

func readOne(ctx context.Context, fsys fs.FS, name string, opts Options) (part, error) {
	f, err := reader.Open(ctx, fsys, name, opts)
	if err != nil {
		return part{}, err
	}
	defer f.Close()
	read, err := detect(f)
	if err != nil {
		return part{}, err
	}
	d, err := read(ctx, f)
	if err != nil {
		return part{}, f.Wrap(err)
	}
	if err := f.MarkMissing(ctx, d); err != nil {
		return part{}, err
	}
	f.SectionReader = nil // it may hold the whole file in memory
	return part{d, f}, settle(f, d)
}

// settle applies what is common to all formats, and checks the reader's work.
func settle(f *reader.File, d *series.Data) error {
	switch {
	case f.WantsEvents() && !d.Events:
		return f.Errorf("it holds sampled signals, not spike times")
	case d.Events && f.Rate > 0:
		return f.Errorf("--rate does not apply to spike times")
	case d.Events:
		f.TidyEvents(d)
	case d.Samples() == 0:
		return f.Errorf("it holds no samples")
	case f.Rate > 0:
		if d.Rate > 0 && math.Abs(f.Rate/d.Rate-1) > 1e-9 {
			f.Notef("--rate %g replaces the file's %g Hz", f.Rate, d.Rate)
			d.Start *= d.Rate / f.Rate
		}
		d.Rate = f.Rate
	}
	if err := d.Validate(); err != nil {
		return f.Errorf("%w", err)
	}
	return nil
}

// finish keeps the processes and the span that were asked for.
func finish(f *reader.File, d *series.Data, cropped bool) (*series.Data, error) {
	wanted, err := f.Wanted(d.Names)
	if err != nil {
		return nil, err
	}
	if d = d.Select(wanted); cropped {
		return d, nil
	}
	s, err := reader.Span(f.Options)
	if err != nil {
		return nil, err
	}
	return s.Crop(d)
}
