package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
)

// Subject is one subject's stored result, with a name for messages.
type Subject struct {
	Name   string
	Result *Result
}

// place is a link in a window, which is 0:0 if there is none.
type place struct {
	start, end     int
	source, target string
}

// finding is what one subject shows at a place that it tested.
type finding struct {
	significant bool
	lag         int
	value       float64
}

// cohort is the subjects' findings side by side.
type cohort struct {
	// outline has what the subjects share.
	outline  *Result
	findings []map[place]finding
	places   []place
	windows  []Window
	// alpha is the laxest level that a subject was tested at.
	alpha float64
}

// newCohort checks that the subjects' results can be set side by side.
func newCohort(settings Request, subjects []Subject) (*cohort, error) {
	c := &cohort{outline: &Result{Format: Format, Analysis: settings.About().Name, Settings: settings, Warnings: []string{}, Notes: []string{}, Decisions: []Decision{}, Run: RunInfo{Version: release.Version}}}
	all, seen := map[place]finding{}, map[string]string{}
	for _, s := range subjects {
		if err := matching(s, subjects[0]); err != nil {
			return nil, err
		}
		r := *s.Result
		r.Run = RunInfo{}
		text, err := json.Marshal(r)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.Name, err)
		}
		if twin, ok := seen[string(text)]; ok {
			return nil, fault.Inputf("%s and %s hold the same result; each subject may count once", twin, s.Name)
		}
		seen[string(text)] = s.Name
		found := findings(s.Result)
		maps.Copy(all, found)
		c.findings, c.alpha = append(c.findings, found), max(c.alpha, r.Settings.Base().Alpha)
		for _, name := range r.Processes {
			if !slices.Contains(c.outline.Processes, name) {
				c.outline.Processes = append(c.outline.Processes, name)
			}
		}
		c.outline.Data = Shape{Trials: c.outline.Data.Trials + r.Data.Trials, Samples: c.outline.Data.Samples + r.Data.Samples, Rate: r.Data.Rate, Start: r.Data.Start, Step: r.Data.Step}
		c.windows = r.Windows
	}
	if slices.ContainsFunc(c.findings, func(f map[place]finding) bool { return len(f) < len(all) }) {
		c.outline.Warnings = append(c.outline.Warnings, "not every subject tested every pair; each link counts only the subjects that tested it")
	}
	order := map[string]int{}
	for i, name := range c.outline.Processes {
		order[name] = i
	}
	c.places = slices.SortedFunc(maps.Keys(all), func(a, b place) int {
		return cmp.Or(a.start-b.start, a.end-b.end, order[a.source]-order[b.source], order[a.target]-order[b.target])
	})
	return c, nil
}

func matching(s, first Subject) error {
	r, f := s.Result, first.Result
	switch {
	case r == nil || r.Settings == nil || r.Targets == nil && (r.Windows == nil || r.Analysis != "ensemble"):
		return fault.Inputf("%s is not one subject's whole network; use a result of infer, ensemble or spikes, and merge shards first", s.Name)
	case r.Analysis != f.Analysis:
		return fault.Inputf("%s is a result of %s, and %s of %s", first.Name, f.Analysis, s.Name, r.Analysis)
	case !sameClock(r.Data, f.Data) && (r.Windows != nil || !sameClock(Shape{Rate: r.Data.Rate}, Shape{Rate: f.Data.Rate})):
		return fault.Inputf("%s is sampled at %g Hz from %g s, and %s at %g Hz from %g s, so their samples mean different times",
			first.Name, f.Data.Rate, f.Data.Start, s.Name, r.Data.Rate, r.Data.Start)
	case !slices.EqualFunc(r.Windows, f.Windows, func(a, b Window) bool { return a.Start == b.Start && a.End == b.End }):
		return fault.Inputf("%s and %s have different windows; analyse every subject with the same --windows", first.Name, s.Name)
	}
	return nil
}

// sameClock allows for rates that were worked out from rounded times.
func sameClock(a, b Shape) bool {
	return math.Abs(a.Rate-b.Rate) <= 1e-4*a.Rate && math.Abs(a.Start-b.Start)*a.Rate < 0.5
}

// findings lists every place that a result tested. In a network, a link that was
// not selected has the value 0.
func findings(r *Result) map[place]finding {
	found := map[place]finding{}
	for _, w := range r.Windows {
		for _, s := range w.Scans {
			found[place{w.Start, w.End, s.Source, s.Target}] = finding{s.Significant, s.Lag, s.Value}
		}
	}
	sources := r.Processes
	if s, ok := r.Settings.(interface{ candidateSources() []string }); ok && len(s.candidateSources()) > 0 {
		sources = s.candidateSources()
	}
	for _, t := range r.Targets {
		for _, source := range sources {
			if source != t.Name {
				found[place{source: source, target: t.Name}] = finding{}
			}
		}
	}
	for _, l := range r.Links {
		found[place{source: l.Source, target: l.Target}] = finding{true, l.Lag, l.Value}
	}
	return found
}

// ofResults completes a Request that is about stored results, not a recording.
type ofResults struct{}

func (ofResults) plan(*setup) (*plan, error) {
	return nil, fault.Inputf("this analysis takes stored results, not a recording")
}

func (ofResults) conclude(*Result, []Part) error {
	return fault.Inputf("this analysis has no parts to assemble")
}
