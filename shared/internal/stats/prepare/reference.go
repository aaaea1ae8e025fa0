package prepare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/waveform"
	"github.com/headwater-net/headwater/shared/series"
)

// named finds the processes in a flag's list, or all for the given word.
func named(d *series.Data, flag, list, all string) ([]int, error) {
	if p := slices.Index(d.Names, list); p >= 0 {
		return []int{p}, nil
	}
	if list == all {
		return waveform.Every(d), nil
	}
	var processes []int
	for name := range strings.SplitSeq(list, ",") {
		p, err := d.Index(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		processes = append(processes, p)
	}
	slices.Sort(processes)
	return slices.Compact(processes), nil
}

func (p Preparation) rereference(d *series.Data) (*series.Data, error) {
	if p.Bipolar != "" {
		return nil, fault.Inputf("--reference has no effect with --bipolar, in whose differences any reference cancels; give one of them")
	}
	references, err := named(d, "reference", p.Reference, "average")
	if err != nil {
		return nil, err
	}
	// A dead channel is no part of an average, and must not come alive as minus the reference.
	dead := func(process int) bool {
		least, largest := waveform.Of(d, process).Extremes(math.Inf(-1), math.Inf(1))
		return !(largest > least)
	}
	if len(references) == len(d.Names) {
		references = slices.DeleteFunc(references, dead)
	}
	if len(references) == 0 || len(d.Names) < 2 {
		return nil, fault.Inputf("--reference needs at least two processes that vary")
	}
	if i := slices.IndexFunc(references, func(r int) bool { return unit(d, r) != unit(d, references[0]) }); i >= 0 {
		return nil, fault.Inputf("--reference: %q is in %q and %q in %q, so they have no average; list the processes to average, as in --reference a,b,c",
			d.Names[references[0]], unit(d, references[0]), d.Names[references[i]], unit(d, references[i]))
	}
	mean := make(waveform.Column, len(d.Trials))
	for i, t := range d.Trials {
		mean[i] = make([]float64, t.Len())
		for _, r := range references {
			for sample, v := range t.Values[r] {
				mean[i][sample] += v / float64(len(references))
			}
		}
	}
	changed := map[int]waveform.Column{}
	for process := range d.Names {
		if !dead(process) && unit(d, process) == unit(d, references[0]) {
			changed[process] = waveform.Of(d, process).Minus(mean)
		}
	}
	out, note := waveform.With(d, changed), "subtracted the average of "+waveform.Names(d, references)
	if len(references) == 1 {
		out, note = out.Select(slices.Delete(waveform.Every(d), references[0], references[0]+1)), "subtracted and left out "+waveform.Names(d, references)
	}
	out.Notes = append(slices.Clip(d.Notes), note+", as the reference")
	return out, nil
}

func unit(d *series.Data, process int) string {
	if d.Units == nil {
		return ""
	}
	return d.Units[process]
}

// bipolar replaces the processes by differences of pairs, each placed between its two sensors.
func (p Preparation) bipolar(d *series.Data) (*series.Data, error) {
	var firsts []int
	var names []string
	differences, positions := map[int]waveform.Column{}, map[string]series.Position{}
	for text := range strings.SplitSeq(p.Bipolar, ",") {
		name := strings.TrimSpace(text)
		a, b, err := pairNamed(d, name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(names, name) {
			return nil, fault.Inputf("--bipolar names %s twice", name)
		}
		differences[len(names)] = waveform.Of(d, a).Minus(waveform.Of(d, b))
		firsts, names = append(firsts, a), append(names, name)
		from, fromKnown := d.Positions[d.Names[a]]
		to, toKnown := d.Positions[d.Names[b]]
		if fromKnown && toKnown {
			positions[name] = series.Position{X: (from.X + to.X) / 2, Y: (from.Y + to.Y) / 2}
		}
	}
	out := waveform.With(d.Select(firsts), differences)
	out.Names, out.Positions = names, positions
	out.Notes = append(slices.Clip(d.Notes), "took the differences of "+waveform.Counted(len(names), "pair")+" in place of the processes")
	return out, nil
}

// pairNamed reads A-B, where the names may hold hyphens themselves.
func pairNamed(d *series.Data, text string) (a, b int, err error) {
	for i, letter := range text {
		if letter != '-' {
			continue
		}
		a, b = slices.Index(d.Names, text[:i]), slices.Index(d.Names, text[i+1:])
		if a < 0 || b < 0 || a == b {
			continue
		}
		if unit(d, a) != unit(d, b) {
			return 0, 0, fault.Inputf("--bipolar %s: one is in %q and the other in %q, so they have no difference", text, unit(d, a), unit(d, b))
		}
		return a, b, nil
	}
	return 0, 0, fault.Inputf("--bipolar: %q is not two processes joined by a hyphen; the processes are %s", text, waveform.Names(d, waveform.Every(d)))
}
