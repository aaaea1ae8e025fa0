// Package format reads recordings from the files that people have, and writes
// them as CSV or NumPy arrays. docs/formats.md describes each format.
package format

import (
	"context"
	"io/fs"
	"math"
	"path"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/format/internal/head"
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
	// The table of positions may have been chosen along with the recordings, or lie in their folder.
	names = slices.DeleteFunc(names, func(name string) bool { return opts.Positions != "" && path.Clean(name) == path.Clean(opts.Positions) })
	if len(names) == 0 {
		return nil, fault.Inputf("no file was given")
	}
	each := opts
	if len(names) > 1 && (opts.Events || opts.SpikeTimes) {
		each.Processes = nil // a unit is in only one of the files
	} else if len(names) > 1 {
		each.Needed = "" // only the longest file need reach its end
	}
	parts, err := readAll(ctx, fsys, names, each)
	if err != nil {
		return nil, err
	}
	whole := &reader.File{Name: reader.List(names), Options: opts, FS: fsys}
	d, err := join(parts)
	if err == nil {
		d, err = finish(whole, d, parts[0].file.Cropped)
	}
	if err == nil {
		err = place(ctx, whole, d)
	}
	if err != nil {
		var said series.Data
		addRemarks(&said, parts)
		return nil, fault.Explain(err, said.Warnings)
	}
	addRemarks(d, parts)
	return d, nil
}

// readAll reads each file, but not again one that continues another.
func readAll(ctx context.Context, fsys fs.FS, names []string, opts Options) (parts []part, err error) {
	held := 0.0
	for _, name := range names {
		if slices.ContainsFunc(parts, func(p part) bool { return slices.Contains(p.file.Continued, name) }) {
			continue
		}
		next, err := readOne(ctx, fsys, name, opts, held)
		if err != nil {
			return nil, err
		}
		parts = slices.DeleteFunc(parts, func(p part) bool { return slices.Contains(next.file.Continued, p.file.Name) })
		parts = append(parts, next)
		for _, t := range next.Trials {
			for _, values := range t.Values {
				held += 8 * float64(len(values))
			}
		}
	}
	return parts, nil
}

// part is what one file holds.
type part struct {
	*series.Data
	file *reader.File
}

// readOne reads a file, after others that hold so many bytes.
func readOne(ctx context.Context, fsys fs.FS, name string, opts Options, held float64) (part, error) {
	f, err := reader.Open(ctx, fsys, name, opts)
	if err != nil {
		return part{}, err
	}
	defer f.Close()
	f.Held += held
	read, err := detect(f)
	if err != nil {
		return part{}, err
	}
	d, err := read(ctx, f)
	if err == nil {
		err = f.MarkMissing(ctx, d)
	}
	if err == nil {
		err = settle(f, d)
	}
	f.SectionReader = nil // it may hold the whole file in memory
	_, warnings := f.Remarks()
	return part{d, f}, fault.Explain(f.Wrap(err), warnings)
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
			d.Start, d.Step = d.Start*(d.Rate/f.Rate), nil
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

// place keeps the positions of d's processes: the file's, or those that were given instead.
func place(ctx context.Context, f *reader.File, d *series.Data) error {
	if f.Positions == "" {
		d.Positions = head.Places(d.Positions).Of(d.Names)
		return nil
	}
	places, err := head.Given(ctx, f, d.Names)
	if err != nil {
		return err
	}
	if len(places) == 0 {
		return fault.Inputf("--positions %.60s places none of the processes, which are %s", f.Positions, reader.List(d.Names))
	}
	d.Positions = places
	unplaced := slices.DeleteFunc(slices.Clone(d.Names), func(name string) bool {
		_, placed := places[name]
		return placed
	})
	if len(unplaced) > 0 {
		d.Notes = append(d.Notes, "--positions has no place for "+reader.List(unplaced))
	}
	return nil
}
