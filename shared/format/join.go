package format

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format/internal/phy"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

var (
	// leaders maps the extension of a companion file to those of the files that may name it.
	leaders = map[string][]string{".eeg": {".vhdr", ".ahdr"}, ".vmrk": {".vhdr", ".ahdr"}, ".amrk": {".ahdr"}, ".dat": {".vhdr"}, ".fdt": {".set"}}
	// extensions are those of the files that are read from a folder.
	extensions = strings.Fields(".csv .tsv .txt .dat .gz .xlsx .npy .npz .mat .set .edf .bdf .vhdr .ahdr .nwb .fif .parquet")
)

// recordings gives one name for each recording: it lists folders, and drops
// companions, which come along when a user selects all of a recording's files.
func recordings(fsys fs.FS, given []string) ([]string, error) {
	var names []string
	for _, name := range given {
		inside, err := list(fsys, name)
		if err != nil {
			return nil, err
		}
		names = append(names, inside...)
	}
	present := map[string]bool{}
	for _, name := range names {
		present[strings.ToLower(name)] = true
	}
	return slices.DeleteFunc(names, func(name string) bool {
		name = strings.ToLower(name)
		if dir, base := reader.Split(name); base != phy.Times && present[dir+phy.Times] {
			return slices.ContainsFunc(phy.Assignments, func(other string) bool { return present[dir+other] })
		}
		return slices.ContainsFunc(leaders[path.Ext(name)], func(ext string) bool { return present[strings.TrimSuffix(name, path.Ext(name))+ext] })
	}), nil
}

// list returns the data files in a folder, or else the name itself.
func list(fsys fs.FS, name string) ([]string, error) {
	if name == "-" {
		return []string{name}, nil
	}
	if info, err := fs.Stat(fsys, name); err != nil || !info.IsDir() {
		return []string{name}, nil //nolint:nilerr // opening it gives the better message
	}
	entries, err := fs.ReadDir(fsys, name)
	if err != nil {
		return nil, fault.Inputf("%w", err)
	}
	var names []string
	for _, e := range entries {
		if e.Name() == phy.Times {
			return []string{path.Join(name, e.Name())}, nil
		}
		if !e.IsDir() && !strings.HasPrefix(e.Name(), ".") && slices.Contains(extensions, strings.ToLower(path.Ext(e.Name()))) {
			names = append(names, path.Join(name, e.Name()))
		}
	}
	if names == nil {
		return nil, fault.Inputf("%s: the folder holds neither a spike sorter's spike_times.npy nor any data file (%s)", name, strings.Join(extensions, " "))
	}
	slices.SortFunc(names, reader.Natural)
	return names, nil
}

// join makes one recording of several files.
func join(parts []part) (*series.Data, error) {
	first := parts[0]
	if len(parts) == 1 {
		return first.Data, nil
	}
	for _, p := range parts {
		if p.Events != first.Events {
			return nil, fault.Inputf("%s and %s cannot be read together: one holds spike times and the other samples", first.file.Label(), p.file.Label())
		}
	}
	if first.Events {
		return joinEvents(parts)
	}
	d := *first.Data
	d.Trials = nil
	var starts []float64
	for _, p := range parts {
		aligned, err := conform(p, first, &d)
		if err != nil {
			return nil, err
		}
		for _, t := range aligned.Trials {
			d.Trials, starts = append(d.Trials, p.named(t)), append(starts, p.Start)
		}
	}
	d.Start = 0
	first.file.Align(&d, starts)
	d.Notes = append(d.Notes, "read "+reader.Count(len(parts), "file")+" as "+reader.Count(len(d.Trials), "trial"))
	return &d, nil
}

// named names a trial after its file.
func (p part) named(t series.Trial) series.Trial {
	t.Name = strings.TrimSuffix(p.file.Stem()+" "+t.Name, " ")
	return t
}

// conform returns p with the order of processes and the symbols of d, which began as first.
func conform(p, first part, d *series.Data) (*series.Data, error) {
	order := make([]int, len(d.Names))
	for i, name := range d.Names {
		if order[i] = slices.Index(p.Names, name); order[i] < 0 || len(p.Names) != len(d.Names) {
			return nil, p.file.Errorf("it has the processes %s, but %s has %s; trials need the same ones, which --processes can choose",
				reader.List(p.Names), first.file.Label(), reader.List(d.Names))
		}
	}
	if d.Rate == 0 {
		d.Rate = p.Rate
	}
	if p.Rate > 0 && math.Abs(p.Rate/d.Rate-1) > 1e-3 {
		return nil, p.file.Errorf("it is sampled at %g Hz, but an earlier file at %g Hz; trials need one rate", p.Rate, d.Rate)
	}
	if p.Step == nil || d.Step != nil && *p.Step != *d.Step {
		d.Step = nil
	}
	if d.Positions == nil {
		d.Positions = p.Positions
	}
	out := p.Select(order)
	for i, name := range d.Names {
		if d.Units != nil && out.Units != nil && d.Units[i] != out.Units[i] {
			p.file.Warnf("%s is in %q here, but in %q in %s", name, out.Units[i], d.Units[i], first.file.Label())
		}
		symbolic := out.Symbols != nil && out.Symbols[i] != nil
		if symbolic != (d.Symbols != nil && d.Symbols[i] != nil) {
			return nil, p.file.Errorf("%q holds numbers in one file and names of categories in another", name)
		}
		if symbolic {
			d.Symbols[i] = recode(out, i, d.Symbols[i])
		}
	}
	return out, nil
}

// recode renumbers the symbols of process p to follow known, which it extends.
func recode(d *series.Data, p int, known []string) []string {
	codes := make([]float64, len(d.Symbols[p]))
	for i, symbol := range d.Symbols[p] {
		if !slices.Contains(known, symbol) {
			known = append(known, symbol)
		}
		codes[i] = float64(slices.Index(known, symbol))
	}
	for _, t := range d.Trials {
		for i, v := range t.Values[p] {
			if !math.IsNaN(v) {
				t.Values[p][i] = codes[int(v)]
			}
		}
	}
	return known
}

// nameAfterFiles gives each lone, nameless train its file's stem, or its path if that is needed.
func nameAfterFiles(parts []part) {
	stems := map[string]int{}
	for _, p := range parts {
		stems[p.file.Stem()]++
	}
	for _, p := range parts {
		if p.file.Unnamed && len(p.Names) == 1 {
			if p.Names[0] = p.file.Stem(); stems[p.Names[0]] > 1 {
				p.Names[0] = p.file.Name
			}
		}
	}
}

// joinEvents takes files for units, unless they name the same units: then they are trials.
func joinEvents(parts []part) (*series.Data, error) {
	d := &series.Data{Events: true}
	index := map[string]int{}
	asTrials := false
	nameAfterFiles(parts)
	for _, p := range parts {
		for _, name := range p.Names {
			if _, seen := index[name]; seen {
				asTrials = true
			} else {
				index[name], d.Names = len(d.Names), append(d.Names, name)
			}
		}
	}
	trials := map[string]int{}
	for _, p := range parts {
		if !asTrials && (p.Trials[0].Name == "") != (parts[0].Trials[0].Name == "") {
			return nil, fault.Inputf("only one of %s and %s has trials", parts[0].file.Label(), p.file.Label())
		}
		for _, t := range p.Trials {
			if asTrials {
				t = p.named(t)
			}
			if _, seen := trials[t.Name]; !seen || asTrials {
				trials[t.Name] = len(d.Trials)
				d.Trials = append(d.Trials, series.Trial{Name: t.Name, Values: make([][]float64, len(d.Names))})
			}
			for i, name := range p.Names {
				d.Trials[trials[t.Name]].Values[index[name]] = t.Values[i]
			}
		}
	}
	as := reader.Count(len(d.Names), "unit")
	if asTrials {
		as = reader.Count(len(d.Trials), "trial") + ", because they name the same units"
	}
	d.Notes = []string{"read " + reader.Count(len(parts), "file") + " as " + as}
	return d, nil
}

// addRemarks passes on each file's notes and warnings. One that holds for all
// the files is given once; the others name their files.
func addRemarks(d *series.Data, parts []part) {
	for kind, list := range []*[]string{&d.Notes, &d.Warnings} {
		var order []string
		files := map[string][]string{}
		for _, p := range parts {
			notes, warnings := p.file.Remarks()
			for _, remark := range [][]string{notes, warnings}[kind] {
				if files[remark] == nil {
					order = append(order, remark)
				}
				files[remark] = append(files[remark], p.file.Label())
			}
		}
		for i, remark := range order {
			if len(files[remark]) < len(parts) {
				order[i] = reader.List(files[remark]) + ": " + remark
			}
		}
		*list = append(order, *list...)
	}
}
