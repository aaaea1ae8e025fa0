package analysis

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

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
	// score is NaN in a result that has none.
	score  float64
	doubts []string
	// tied says that one of its ends moves with some other process within a sample.
	tied bool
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
	// unscored names a subject whose result lacks scores, if there is one.
	unscored string
	// onBothSides says that some recording is in both conditions.
	onBothSides bool
}

// newCohort checks that the subjects' results can be set side by side. There is
// one side for a group, and two for a contrast.
func newCohort(settings Request, allowMixed bool, sides ...[]Subject) (*cohort, error) {
	subjects := slices.Concat(sides...)
	c := &cohort{outline: &Result{
		Format: Format, Analysis: settings.About().Name, Settings: settings,
		Warnings: []string{}, Notes: []string{}, Decisions: []Decision{}, Run: RunInfo{Version: release.Version},
	}}
	if err := c.admit(sides, allowMixed); err != nil {
		return nil, err
	}
	r := c.outline
	for _, s := range subjects {
		found := findings(s.Result)
		for _, f := range found {
			if math.IsNaN(f.score) && c.unscored == "" {
				c.unscored = cmp.Or(s.Name, "a result")
			}
		}
		c.findings, c.alpha = append(c.findings, found), max(c.alpha, s.Result.Settings.Base().Alpha)
		for _, name := range s.Result.Processes {
			if !slices.Contains(r.Processes, name) {
				r.Processes = append(r.Processes, name)
			}
		}
		if len(s.Result.Windows) > len(c.windows) {
			c.windows = s.Result.Windows
		}
		d := s.Result.Data
		r.Data = Shape{Trials: r.Data.Trials + d.Trials, Samples: r.Data.Samples + d.Samples, Rate: d.Rate, Start: d.Start, Step: d.Step}
	}
	r.Positions = subjects[0].Result.Positions
	return c, nil
}

// admit refuses subjects that do not belong together, and describes the rest.
func (c *cohort) admit(sides [][]Subject, allowMixed bool) (err error) {
	subjects, r := slices.Concat(sides...), c.outline
	for _, s := range subjects {
		if err := matching(s, subjects[0]); err != nil {
			return err
		}
	}
	varied, differences := methodDifferences(subjects)
	mixed := "the results differ in " + strings.Join(differences, " and in ")
	if differences != nil && !allowMixed {
		return fault.Inputf("%s, so their values do not mean the same; analyse all alike, or go on with --allow-mixed", mixed)
	}
	if differences != nil {
		r.Warnings = append(r.Warnings, mixed+", which alone can make their links differ")
	} else if estimators := varied["estimator"]; estimators != nil {
		r.Warnings = append(r.Warnings, "the estimator was chosen for each recording, and is not the same in all ("+strings.Join(estimators, ", ")+"); name one with --estimator")
	}
	for _, side := range sides {
		for _, s := range side {
			if err := matchingClock(s, subjects[0]); err != nil {
				return err
			}
			if !windowsAgree(s.Result, side[0].Result) {
				return fault.Inputf("%s and %s have different windows; analyse every subject with the same --windows", side[0].Name, s.Name)
			}
		}
	}
	if c.onBothSides, err = distinct(sides, differences != nil); err != nil {
		return err
	}
	if r.Study, err = newStudy(subjects); err != nil {
		return err
	}
	if len(varied) > 0 {
		r.Study.Varied = varied
	}
	r.Warnings = append(r.Warnings, r.Study.warnings()...)
	return nil
}

// listPlaces sets the places that any subject tested, by window and then by link.
func (c *cohort) listPlaces() {
	all := map[place]finding{}
	for _, found := range c.findings {
		maps.Copy(all, found)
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
}

// column has a number from each subject's finding at a place, or NaN without one.
func (c *cohort) column(p place, pick func(finding) float64) []float64 {
	values := make([]float64, len(c.findings))
	for i, found := range c.findings {
		values[i] = math.NaN()
		if f, tested := found[p]; tested {
			values[i] = pick(f)
		}
	}
	return values
}

func scoreOf(f finding) float64 { return f.score }
func valueOf(f finding) float64 { return f.value }

// findings lists every place that a result tested.
func findings(r *Result) map[place]finding {
	found := map[place]finding{}
	sources := r.Processes
	if s, ok := r.Settings.(interface{ candidateSources() []string }); ok && len(s.candidateSources()) > 0 {
		sources = s.candidateSources()
	}
	if r.Windows == nil {
		addFindings(found, Window{Links: r.Links, Targets: r.Targets}, sources)
	}
	for _, w := range r.Windows {
		addFindings(found, w, sources)
	}
	tied := map[string]bool{}
	for _, d := range r.SameTime {
		tied[d.A], tied[d.B] = true, true
	}
	for p, f := range found {
		f.tied = tied[p.source] || tied[p.target]
		found[p] = f
	}
	return found
}

// addFindings adds one window's. In a network, a link that was not selected has the value 0.
func addFindings(found map[place]finding, w Window, sources []string) {
	at := func(source, target string) place { return place{w.Start, w.End, source, target} }
	for _, s := range w.Scans {
		f := finding{lag: s.Lag, value: s.Value, score: math.NaN()}
		if s.Score != nil {
			f.score = *s.Score
		}
		found[at(s.Source, s.Target)] = f
	}
	for _, t := range w.Targets {
		for _, s := range t.Scores {
			found[at(s.Source, t.Name)] = finding{lag: s.Lag, score: s.Value}
		}
		for _, source := range sources {
			if t.Scores == nil && source != t.Name {
				found[at(source, t.Name)] = finding{score: math.NaN()}
			}
		}
	}
	for _, l := range w.Links {
		score := math.NaN()
		if f, tested := found[at(l.Source, l.Target)]; tested {
			score = f.score
		}
		found[at(l.Source, l.Target)] = finding{significant: true, lag: l.Lag, value: l.Value, score: score, doubts: l.Doubts}
	}
}

// ofResults completes a Request that is about stored results, not a recording.
type ofResults struct{}

func (ofResults) plan(*setup) (*plan, error) {
	return nil, fault.Inputf("this analysis takes stored results, not a recording")
}

func (ofResults) conclude(*Result, []Part) error {
	return fault.Inputf("this analysis has no parts to assemble")
}
