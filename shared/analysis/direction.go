package analysis

import (
	"context"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/methods/direction"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
	"github.com/headwater-net/headwater/shared/search"
)

// Direction asks which of two oscillators drives the other, for every pair.
type Direction struct {
	Method  string   `json:"method,omitempty" default:"cmi" enum:"cmi,knn,ema" basic:"true" help:"the estimator: equally filled bins, nearest neighbours, or the evolution map"`
	Band    []string `json:"band,omitempty" basic:"true" help:"band-pass first: LOW:HIGH, or NAME=LOW:HIGH for each process, in Hz (cycles per sample if the rate is unknown)"`
	Phases  bool     `json:"phases,omitempty" help:"the data are phases in radians, not signals"`
	MaxTau  int      `json:"max_tau,omitempty" min:"1" help:"longest phase increment, in samples (default two periods of the slower signal; for ema, one of the faster)"`
	TauStep int      `json:"tau_step,omitempty" min:"1" help:"step between the increments' lengths (default enough to leave at most 32 for cmi, and 4 for knn and ema)"`
	Null    string   `json:"null,omitempty" default:"auto" enum:"auto,splice,shift,trials,iaaft" help:"how surrogates of the driver are made; auto exchanges trials if there are enough, and otherwise splices"`
	Rule    string   `json:"rule,omitempty" default:"one-sided" enum:"one-sided,paper" help:"the test; paper is two-sided, on iAAFT surrogates of the driven signal, and calls many uncoupled pairs coupled"`
	Bins    int      `json:"bins,omitempty" min:"2" max:"64" help:"cmi: bins per variable (default 6)"`
	K       int      `json:"k,omitempty" min:"1" max:"256" help:"knn: number of neighbours (default 32)"`
	Points  int      `json:"points,omitempty" min:"100" max:"100000" help:"knn: most points whose neighbourhoods are measured (default 2000)"`
	Order   int      `json:"order,omitempty" min:"1" max:"10" help:"ema: order of the Fourier series (default 3)"`
	NoFDR   bool     `json:"no_fdr,omitempty" help:"test each pair at alpha, without correcting over pairs"`
	Common
}

type (
	// Pair is the direction of coupling between two oscillators.
	Pair = direction.Pair
	// Coupling is the test of one direction of a Pair.
	Coupling = direction.Coupling
	// Pull compares the coupling constants of a Pair.
	Pull = direction.Pull
	// Rhythm describes one oscillator of a Pair.
	Rhythm = direction.Rhythm
)

// About implements Request.
func (*Direction) About() About {
	return About{Name: "direction", Summary: "Find which of two oscillators drives the other", Examples: `# Every pair of clean oscillators
headwater direction rossler.csv
# The theta rhythms of two electrodes
headwater direction lfp.csv --rate 250 --band 4:8 --processes CA1,PFC
# Rhythms of different frequencies
headwater direction sleep.csv --rate 25 --band breath=0.1:0.5,pulse=0.7:2`}
}

func (r *Direction) plan(s *setup) (*plan, error) {
	if r.Phases && r.Preparation != (Preparation{Span: r.Span}) {
		return nil, fault.Inputf("--phases cannot be used with --decimate, --detrend, a filter or any other preparation but --span, after which the data are no longer phases")
	}
	values := lagged.Join(s.data).Values
	s.leaveOut(func(p int) string {
		if s.data.Symbols != nil && s.data.Symbols[p] != nil {
			return "holds categories"
		}
		return flat(values[p])
	})
	if len(s.data.Names) < 2 {
		return nil, s.tooFew()
	}
	p, err := direction.NewPlan(s.ctx, s.data, r.settings(s.Set), s.threads)
	if err != nil {
		return nil, err
	}
	if err := s.fits(p.Memory, "the test of one pair", "raise --tau-step, or use --decimate or --span"); err != nil {
		return nil, err
	}
	r.decide(s, p)
	chosen := p.Settings
	r.MaxTau, r.TauStep, r.Null, r.Surrogates = chosen.MaxTau, chosen.TauStep, chosen.Null, chosen.Surrogates
	r.Bins, r.K, r.Points, r.Order = chosen.Bins, chosen.K, chosen.Points, chosen.Order
	s.Warnings = append(s.Warnings, p.Warnings...)
	if trials := len(s.data.Trials); trials > 1 && r.Null != "trials" {
		s.Notef("the %d trials are not exchanged in the null, so a stimulus that resets two phases can pass for coupling", trials)
	}
	if p.Pairs() > 1 && !chosen.Corrects() {
		s.Notef("each of the %d pairs is tested on its own at alpha %g, so expect that share of uncoupled pairs to pass", p.Pairs(), r.Alpha)
	}
	return &plan{units: p.Pairs(), work: p.Work, memory: p.Memory, run: func(ctx context.Context, unit int, _ search.Backend, advance func(float64)) (Part, error) {
		pair, warnings, err := p.Run(ctx, unit, s.threads, advance)
		return Part{Pair: &pair, Warnings: warnings}, err
	}}, nil
}

func (r *Direction) settings(set rules.Set) direction.Settings {
	return direction.Settings{
		Method: r.Method, Band: r.Band, Phases: r.Phases, MaxTau: r.MaxTau, TauStep: r.TauStep, Null: r.Null, Rule: r.Rule,
		Bins: r.Bins, K: r.K, Points: r.Points, Order: r.Order, Seed: *r.Seed, Alpha: r.Alpha, Surrogates: r.Surrogates,
		NoFDR: r.NoFDR, Rules: set,
		Reshaped: r.Standardise || r.Levels > 0 || r.Difference || r.DifferenceOnly != "" || r.Log != "" || r.BandPass != "",
	}
}

// decide records what a plan chose that the request left open.
func (r *Direction) decide(s *setup, p *direction.Plan) {
	if r.MaxTau == 0 {
		span := "two periods of the slower"
		if r.Method == "ema" {
			span = "one period of the faster"
		}
		s.Decide(rules.PhaseIncrements, "", "The longest increment was %s oscillator of each pair.", span)
	}
	if r.Null == auto && p.Exchanges {
		s.Decide(rules.TrialExchange, "", "There were trials enough to exchange, so a stimulus that resets two phases did not count as coupling.")
	}
	if p.Pairs() > 1 && p.Settings.Corrects() {
		s.Decide(rules.PairCorrection, "", "The false discovery rate was controlled at %g over both directions of the %d pairs.", r.Alpha, p.Pairs())
	}
	if p.Settings.HasInterval() {
		s.Decide(rules.LeaderInterval, "", "Where both directions were significant, a leader was named only if the index's 90%% interval, "+
			"from a jackknife over ten stretches of the recording, excluded zero.")
	}
}

func (r *Direction) conclude(result *Result, parts []Part) error {
	set, err := rules.NewSet(r.Defaults, r.Off)
	if err != nil {
		return err
	}
	n := len(result.Processes)
	result.Pairs, err = outcomes(parts, n*(n-1)/2, func(p Part) *Pair { return p.Pair })
	if err != nil {
		return err
	}
	settings := r.settings(set)
	direction.Conclude(result.Pairs, r.Alpha, settings.Corrects())
	fitted := func(p Pair) bool {
		return p.Forward.PFrom == significance.Fitted || p.Backward.PFrom == significance.Fitted
	}
	if settings.Corrects() && slices.ContainsFunc(result.Pairs, fitted) {
		result.decide(rules.FittedTail, "P-values too small for the surrogates to resolve were read from a tail fitted to them.")
	}
	if slices.ContainsFunc(result.Pairs, func(p Pair) bool { return p.Pull != nil }) {
		result.decide(rules.CouplingConstants, "For clean oscillators of like size and period that drove each other, the index that named the leader "+
			"was that of their coupling constants, from a robust fit of each signal's equation of motion. This took both signals to be in the same units.")
	}
	if slices.ContainsFunc(result.Pairs, func(p Pair) bool { return p.Doubts != nil }) {
		result.decide(rules.ZeroLagPhase, "Coupling was doubted where the two phases agreed without delay.")
	}
	return nil
}
