package analysis

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/ensemble"
	"github.com/headwater-net/headwater/shared/internal/methods/network"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
	"github.com/headwater-net/headwater/shared/search"
)

// Ensemble asks for transfer entropy between pairs, in windows pooled over trials.
type Ensemble struct {
	Pairwise
	Checks
	NoGraph        bool `json:"no_graph" help:"do not mark likely cascades and common drives"`
	GraphTolerance *int `json:"graph_tolerance,omitempty" min:"0" max:"1000" help:"by how many samples another path's delays may miss a link's and still explain it (default one step of --delays)"`
	Local          bool `json:"local,omitempty" help:"also give each link's value at every sample"`
}

// Window is a span of samples, End excluded, with what was found in it.
type Window struct {
	Start int `json:"start"`
	End   int `json:"end"`
	// Links are the significant links, and Scans the evidence on every pair.
	Links []Link `json:"links"`
	Scans []Scan `json:"scans,omitempty"`
	// Targets has the evidence of a search in this window.
	Targets []Target `json:"targets,omitempty"`
}

// Scan is one pair's transfer entropy by delay, in one window.
type Scan struct {
	Source string `json:"source"`
	Target string `json:"target"`
	Start  int    `json:"start"`
	End    int    `json:"end"`
	// Trials is the number that cover the window.
	Trials     int `json:"trials"`
	Surrogates int `json:"surrogates"`
	// Value is the largest of Values, and Lag the delay at which Single peaks.
	Lag   int     `json:"lag"`
	Value float64 `json:"value"`
	// P tests Value against the surrogates' largest, whose 1 − alpha point is
	// Threshold. Q is P corrected over pairs and windows.
	P           float64 `json:"p"`
	PFrom       string  `json:"p_from,omitempty"`
	Q           float64 `json:"q"`
	Threshold   float64 `json:"threshold"`
	Significant bool    `json:"significant"`

	// Score is Value less what an unrelated source would show. Groups test these.
	Score *float64 `json:"score,omitempty"`
	// Beyond is a longer delay than those scanned, at which there is evidence.
	Beyond int `json:"beyond,omitempty"`
	// Link describes the pair as a link, if P is at most alpha, and Effect gives its shape.
	Link   *Link   `json:"link,omitempty"`
	Effect *Effect `json:"effect,omitempty"`

	// The rest is by delay. Values are with the source's state, and Single with one
	// sample of it. Low, Middle and High are the 2.5, 50 and 97.5% points of the
	// surrogates of Values.
	Delays []int     `json:"delays"`
	Values []float64 `json:"values"`
	Single []float64 `json:"single"`
	Low    []float64 `json:"low"`
	Middle []float64 `json:"middle"`
	High   []float64 `json:"high"`
}

// About implements Request.
func (*Ensemble) About() About {
	return About{Name: "ensemble", Summary: "Follow links through an experiment, pooled over its trials", Examples: `# Two windows, with delays of 1 to 20 samples
headwater ensemble trials.csv --windows 200:500,1100:1400 --delays 1:20
# A sliding window through EEG, where sensors share their sources
headwater ensemble eeg.edf --epochs stim --from -200ms --to 800ms --width 100ms --delays 4ms:40ms --volume-conduction`}
}

func (r *Ensemble) plan(s *setup) (*plan, error) {
	if r.NoGraph && r.GraphTolerance != nil {
		return nil, fault.Inputf("--graph-tolerance does not apply with --no-graph")
	}
	n, err := r.planScans(s)
	if err != nil {
		return nil, err
	}
	if delays := n.pairs[0].Delays; !r.NoGraph && r.GraphTolerance == nil {
		r.GraphTolerance = new(1)
		if len(delays) > 1 {
			r.GraphTolerance = new(delays[1] - delays[0])
		}
	}
	n.examiner, err = newExaminer(s, n.data.Recording, n.used, &r.Checks, nil)
	if err != nil {
		return nil, err
	}
	// From six trials on there are orderings enough to fit a tail.
	const fitting = 6
	needed := max(surrogate.TrialsFor(min(r.Alpha, 0.05)), min(surrogate.TrialsFor(n.finest()), fitting))
	work, err := n.survey(s, n.delayCost, func(w lagged.Window, rows *lagged.Rows) error {
		if len(rows.Runs) >= needed {
			return nil
		}
		return fault.Inputf("too few trials: %d of %d cover the window %d:%d, and %d tests at --alpha %g need at least %d to exchange; "+
			"add trials or move the window, or use infer, which can shift in time instead", len(rows.Runs), len(s.data.Trials), w.Start, w.End, n.units(), r.Alpha, needed)
	})
	run := func(ctx context.Context, unit int, backend search.Backend, advance func(float64)) (Part, error) {
		return r.scan(ctx, n, unit, backend, advance)
	}
	return &plan{units: n.units(), searches: n.data.Neighbours, work: work, memory: n.memory, run: run}, err
}

// delayCost is a rough time for each delay of a scan, in seconds.
func (n *scans) delayCost(rows float64) float64 {
	if n.data.Parts == nil {
		return float64(n.Surrogates) * n.data.Cost(rows)
	}
	measured := rows
	if n.rules.On(rules.SampledRows) {
		measured = min(rows, rules.MostRows)
	}
	// A regression and one estimate at each delay, and surrogates for the best.
	return 1e-7*rows + 30*n.data.Cost(measured)
}

// curve scans a pair, and says how many surrogates a test had.
func (n *scans) curve(ctx context.Context, pair ensemble.Pair, signal network.Signal) (*ensemble.Curve, int, error) {
	if n.data.Parts != nil {
		tests, err := signal.Tests(signal.Frame(ctx, lagged.Longest(pair.Variables()), 0), !n.rules.On(rules.EarlyStop))
		if err != nil {
			return nil, 0, err
		}
		c, err := pair.ScanResiduals(ctx, tests, n.Alpha, n.finest())
		return c, tests.Drawn(), err
	}
	null, err := surrogate.New(surrogate.Trials, signal.Rows, signal.Surrogates)
	if err != nil {
		return nil, 0, err
	}
	c, err := pair.Scan(ctx, n.data.On(signal.Rows, signal.Backend), null, n.Alpha, n.resolution(), ticks(signal.Advance, (null.Count+1)*len(pair.Delays)))
	if err == nil {
		c.Gaussian = n.data.ClosedForm
	}
	return c, null.Count, err
}

func (r *Ensemble) scan(ctx context.Context, n *scans, unit int, backend search.Backend, advance func(float64)) (Part, error) {
	w, pair, rows := n.unit(unit)
	signal := network.Signal{
		Name: n.names[pair.Target], Target: []lagged.Var{{Process: pair.Target}}, Rows: rows, Raw: n.raw, Data: n.data, Backend: backend,
		Surrogates: surrogate.Settings{Wanted: r.Surrogates, ByTrials: true, Key: r.key().Sub(surrogateStream, pair.Target, pair.Source, w.Start, w.End)},
		Log:        &rules.Log{Set: n.rules}, Advance: advance,
	}
	c, surrogates, err := n.curve(ctx, pair, signal)
	if err != nil {
		return Part{}, err
	}
	s := &Scan{
		Source: n.names[pair.Source], Target: signal.Name, Start: w.Start, End: w.End, Trials: len(rows.Runs), Surrogates: surrogates,
		Lag: c.Delay, Value: c.Value, P: c.P, PFrom: c.From(), Threshold: c.Threshold, Score: &c.Score, Beyond: c.Beyond,
		Delays: pair.Delays, Values: c.Values, Single: c.Single, Low: c.Low, Middle: c.Middle, High: c.High,
	}
	part := Part{Scan: s}
	if c.P <= r.Alpha {
		s.Link = &Link{Source: s.Source, Target: s.Target, Lag: s.Lag, Lags: []int{s.Lag}, Value: s.Value, P: s.P, PFrom: s.PFrom, FoundBy: c.FoundBy}
		located := lagged.Var{Process: pair.Source, Lag: s.Lag}
		source := append([]lagged.Var{located}, slices.DeleteFunc(slices.Clone(c.Source), func(v lagged.Var) bool { return v == located })...)
		exam := n.examiner.examine(rows, &w, signal.Target[0], signal.Log)
		s.Effect, err = exam.describe(ctx, examined{source: source, given: c.Given, linear: c.Gaussian, local: c.Local}, s.Link)
	}
	if err == nil && c.P <= r.Alpha && r.Local {
		var values []float64
		values, err = c.Local(ctx)
		part.Local = []Local{newLocal(s.Source, s.Target, rows, values)}
	}
	part.Warnings, part.Decisions = signal.Log.Warnings, signal.Log.Decisions
	return part, err
}

func (r *Ensemble) conclude(result *Result, parts []Part) error {
	scans, err := outcomes(parts, r.countUnits(), func(p Part) *Scan { return p.Scan })
	if err != nil {
		return err
	}
	if r.Local {
		result.Local = []Local{}
	}
	most := 0
	var from []string
	for i, q := range adjusted(scans, func(s Scan) float64 { return s.P }) {
		s := &scans[i]
		from = append(from, s.PFrom)
		s.Q, s.Significant, most = q, passes(s.P, q, r.Alpha, r.NoFDR), max(most, s.Surrogates)
		if r.NoFDR {
			q = 0
		}
		if s.Link != nil && network.MarginalLink(s.P, q, r.Alpha, s.Surrogates) {
			s.Link = new(*s.Link) // the parts stay as they are
			s.Link.Marginal = []string{"link"}
		}
		if s.Significant {
			result.Local = append(result.Local, parts[i].Local...)
		}
	}
	for own := range slices.Chunk(scans, len(scans)/len(r.Windows)) {
		w := Window{Start: own[0].Start, End: own[0].End, Links: []Link{}, Scans: own}
		for _, s := range own {
			if s.Significant && s.Link != nil {
				w.Links = append(w.Links, *s.Link)
			} else if s.Significant { // a part stored by release 0.1.0
				w.Links = append(w.Links, Link{Source: s.Source, Target: s.Target, Lag: s.Lag, Lags: []int{s.Lag}, Value: s.Value, P: s.P, PFrom: s.PFrom})
			}
		}
		if r.GraphTolerance != nil {
			markIndirect(w.Links, result.Processes, *r.GraphTolerance)
		}
		result.Windows = append(result.Windows, w)
	}
	recordSurrogates(result, most)
	recordFit(result, from)
	r.remarkOnScans(result, scans)
	r.concludeChecks(result, parts)
	return nil
}

func markIndirect(links []Link, names []string, tolerance int) {
	edges := make([]ensemble.Edge, len(links))
	for i, l := range links {
		edges[i] = ensemble.Edge{Source: slices.Index(names, l.Source), Target: slices.Index(names, l.Target), Delay: l.Lag, Value: l.Value}
	}
	for i, e := range ensemble.Explain(edges, tolerance) {
		links[i].Indirect = e.Kind
		for _, p := range e.Via {
			links[i].Via = append(links[i].Via, names[p])
		}
	}
}

// adjusted returns the tests' p-values, corrected for the false discovery rate.
func adjusted[T any](tests []T, p func(T) float64) []float64 {
	ps := make([]float64, len(tests))
	for i, t := range tests {
		ps[i] = p(t)
	}
	return significance.Adjust(ps)
}

func passes(p, q, alpha float64, noFDR bool) bool { return q <= alpha || noFDR && p <= alpha }

// ticks turns counts of estimates into shares of their total.
func ticks(advance func(share float64), total int) func(estimates int) {
	made := 0
	return func(estimates int) {
		made += estimates
		advance(float64(made) / float64(total))
	}
}
