package analysis

import (
	"cmp"
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/methods/checks"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Checks holds the settings of what is asked about each link once it is found.
type Checks struct {
	Sure bool `json:"sure,omitempty" help:"leave out links with doubts"`
}

// examiner describes the links of one job. It is safe for concurrent use.
type examiner struct {
	recording *checks.Recording
	names     []string
	alpha     float64
	rules     rules.Set
	// axis is nil unless spectra are wanted.
	axis *frequencyAxis
}

// newExaminer is for the processes in use. spectra is nil where the analysis has none.
func newExaminer(s *setup, recording *lagged.Recording, used []int, c *Checks, spectra *Spectra) (*examiner, error) {
	if c.Sure && !s.On(rules.LinkDoubts) {
		return nil, fault.Inputf("--sure needs the rule %s, which --off or --defaults has turned off", rules.LinkDoubts.Name)
	}
	axis, err := spectra.settle(s)
	if err != nil {
		return nil, err
	}
	joined, err := s.nodes(regionsOf(s.request))
	if err != nil {
		return nil, err
	}
	if axis != nil && joined.regions != nil {
		return nil, fault.Inputf("--spectrum and --bands do not apply with --regions, since a spectrum needs one signal as its target; leave out one of them")
	}
	if s.On(rules.LinkDoubts) {
		s.Decide(rules.LinkDoubts, "", "Each link was checked for a shared source, by reversing time where signals moved together within a sample, and for resting on artefacts, few samples or one stretch of the data.")
	}
	if s.On(rules.LinkEffects) {
		s.Decide(rules.LinkEffects, "", "Signs were taken from a linear regression on each link's variables, and 95%% intervals from the scatter of its local values.")
	}
	return &examiner{
		recording: checks.New(recording, used, joined.regions), names: s.data.Names, alpha: s.request.Base().Alpha, rules: s.Set, axis: axis,
	}, nil
}

func regionsOf(request Request) []string {
	if r, ok := request.(*Infer); ok {
		return r.Regions
	}
	return nil
}

// examination is the checks of one unit. Its links share their fits.
type examination struct {
	*examiner
	target *checks.Target
	name   string
}

// examine starts on one target. window is nil for whole trials.
func (x *examiner) examine(rows *lagged.Rows, window *lagged.Window, target lagged.Var, _ *rules.Log) *examination {
	return &examination{x, x.recording.Target(target, rows, *cmp.Or(window, &lagged.Whole)), x.names[target.Process]}
}

// examined is a link as the search left it.
type examined struct {
	// source has the source's variables, the strongest first, and given the conditions.
	source, given []lagged.Var
	// local returns the link's value at each row, by the estimator behind its Value. For KSG it is costly.
	local func(context.Context) ([]float64, error)
	// linear says that Value is the Gaussian estimate.
	linear bool
}

// describe completes a link whose Value is set, and returns the shape of its effect.
func (e *examination) describe(ctx context.Context, found examined, link *Link) (*Effect, error) {
	type outcome struct {
		Link   Link
		Effect *Effect
	}
	o, err := steps.Do(ctx, steps.Label{"describe", found.source}, func(ctx context.Context) (o outcome, err error) {
		o.Link = *link
		o.Effect, err = e.check(ctx, found, &o.Link)
		return o, err
	})
	*link = o.Link
	return o.Effect, err
}

func (e *examination) check(ctx context.Context, found examined, link *Link) (*Effect, error) {
	doubts, effects := e.rules.On(rules.LinkDoubts), e.rules.On(rules.LinkEffects)
	if err := ctx.Err(); err != nil || !doubts && !effects && e.axis == nil {
		return nil, err
	}
	l := e.target.Link(found.source, found.given)
	if doubts {
		link.Doubts = l.Doubts()
	}
	if e.axis != nil {
		value := link.Value
		if !found.linear {
			value = l.Gaussian()
		}
		link.Spectrum = e.axis.spectrum(l, value)
	}
	if !effects {
		return nil, nil
	}
	var low, high float64
	if found.linear {
		low, high = l.GaussianInterval(link.Value)
	} else {
		local, err := found.local(ctx)
		if err != nil {
			return nil, err
		}
		low, high = checks.Interval(link.Value, local)
	}
	effect := l.Effect()
	link.Sign, link.Interval = new(effect.Sign), []float64{low, high}
	return newEffect(effect), nil
}

func newEffect(effect checks.Effect) *Effect {
	if len(effect.Shape) == 0 {
		return nil
	}
	e := &Effect{Lag: effect.Lag}
	for _, p := range effect.Shape {
		e.Source, e.Target = append(e.Source, p.Source), append(e.Target, p.Target)
		e.Low, e.High = append(e.Low, p.Low), append(e.High, p.High)
	}
	return e
}

// sameTime returns the target's share of the dependence within one sample, with the target as A.
func (e *examination) sameTime(ctx context.Context, selected []lagged.Var) ([]Dependence, error) {
	if err := ctx.Err(); err != nil || !e.rules.On(rules.SameTime) {
		return nil, err
	}
	var found []Dependence
	for _, tie := range e.target.Ties(selected, e.alpha) {
		found = append(found, Dependence{A: e.name, B: e.names[tie.Process], Value: tie.Value, P: tie.P})
	}
	return found, nil
}

// concludeChecks follows the correction over units, once Links or Windows are filled in.
func (c *Checks) concludeChecks(r *Result, parts []Part) {
	common := r.Settings.Base()
	set, _ := rules.NewSet(common.Defaults, common.Off) // checked when the job was planned
	log := &rules.Log{Set: set}
	if r.Windows == nil && len(regionsOf(r.Settings)) == 0 && log.On(rules.SameTime) {
		concludeSameTime(r, parts, log)
		if log.On(rules.LinkDoubts) {
			markCopies(r)
		}
	}
	if c.Sure {
		log.Notef("--sure left out %d of the links, for their doubts", leaveOutDoubted(r))
	}
	r.Warnings, r.Notes = append(r.Warnings, log.Warnings...), append(r.Notes, log.Notes...)
	r.Decisions = append(r.Decisions, log.Decisions...)
}

// leaveOutDoubted returns how many links it took out. The evidence on them stays.
func leaveOutDoubted(r *Result) (count int) {
	sure := map[[2]string]bool{}
	keep := func(links []Link) []Link {
		count += len(links)
		links = slices.DeleteFunc(links, func(l Link) bool { return len(l.Doubts) > 0 })
		count -= len(links)
		for _, l := range links {
			sure[[2]string{l.Source, l.Target}] = true
		}
		return links
	}
	r.Links = keep(r.Links)
	for i := range r.Windows {
		r.Windows[i].Links = keep(r.Windows[i].Links)
	}
	r.Local = slices.DeleteFunc(r.Local, func(l Local) bool { return !sure[[2]string{l.Source, l.Target}] })
	return count
}
