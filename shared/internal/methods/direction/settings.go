package direction

import (
	"math"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Settings are the options of analysis.Direction, which describes them. A zero
// number is chosen here.
type Settings struct {
	Method, Null, Rule     string
	Band                   []string
	Phases                 bool
	MaxTau, TauStep        int
	Bins, K, Points, Order int
	Seed, Surrogates       int
	Alpha                  float64
	NoFDR                  bool
	Rules                  rules.Set
	// Reshaped says that preparation changed the units or the waveforms of the signals.
	Reshaped bool
}

// Corrects reports whether the false discovery rate is controlled over the pairs. The paper's test stays as published.
func (s *Settings) Corrects() bool {
	return !s.NoFDR && s.Rule != "paper" && s.Rules.On(rules.PairCorrection)
}

// HasInterval reports whether the index is given an interval.
func (s *Settings) HasInterval() bool { return s.Rule != "paper" && s.Rules.On(rules.LeaderInterval) }

func (s *Settings) comparesPulls() bool {
	return s.HasInterval() && !s.Phases && !s.Reshaped && s.Rules.On(rules.CouplingConstants)
}

const (
	mostSurrogates = 1_000_000
	// The most bins times this many increments must fit a uint16.
	mostTaus = 1000
)

// resolve fills the defaults that depend on other options, and refuses options
// that would have no effect.
func (s *Settings) resolve() error {
	for _, o := range []struct {
		flag, method string
		value        *int
		standard     int
	}{{"bins", "cmi", &s.Bins, 6}, {"k", "knn", &s.K, 32}, {"points", "knn", &s.Points, 2000}, {"order", "ema", &s.Order, 3}} {
		switch {
		case o.method != s.Method && *o.value != 0:
			return fault.Inputf("--%s belongs to --method %s, not %s", o.flag, o.method, s.Method)
		case o.method == s.Method && *o.value == 0:
			*o.value = o.standard
		}
	}
	if s.Rule == "paper" {
		if s.Null != "auto" && s.Null != "iaaft" {
			return fault.Inputf("--rule paper uses iAAFT surrogates, not --null %s", s.Null)
		}
		s.Null = "iaaft"
	}
	switch {
	case s.MaxTau == 0 && !s.Rules.On(rules.PhaseIncrements):
		return fault.Inputf("--off %s leaves the increments to you; give --max-tau", rules.PhaseIncrements.Name)
	case s.Phases && len(s.Band) > 0:
		return fault.Inputf("--band filters signals, and cannot be used with --phases")
	case s.Phases && s.Null == "iaaft":
		return fault.Inputf("iAAFT surrogates are made from signals, so --null iaaft and --rule paper cannot be used with --phases")
	}
	return s.resolveSurrogates()
}

// resolveSurrogates chooses the number of surrogates. Each direction is tested at α/2.
func (s *Settings) resolveSurrogates() error {
	least := math.Ceil(2/s.Alpha-1e-9) - 1
	if least > mostSurrogates || s.Surrogates > mostSurrogates {
		return fault.Inputf("this test would take more than the limit of %d surrogates; raise --alpha or lower --surrogates", mostSurrogates)
	}
	if s.Surrogates == 0 {
		s.Surrogates = min(significance.DefaultSurrogates(s.Alpha/2), mostSurrogates)
	}
	if float64(s.Surrogates) < least {
		return fault.Inputf("%d surrogates cannot give a p-value of %g, the half of --alpha that each direction gets; use at least %.0f",
			s.Surrogates, s.Alpha/2, least)
	}
	return nil
}

// taus returns the lengths of the increments for a pair with the given periods.
func (s *Settings) taus(periodA, periodB float64) (longest, step int) {
	span, most := 2*max(periodA, periodB), 32
	if s.Method != "cmi" {
		most = 4
	}
	if s.Method == "ema" {
		span = min(periodA, periodB)
	}
	longest, step = s.MaxTau, s.TauStep
	if longest == 0 {
		longest = max(int(math.Round(min(span, math.MaxInt32))), step)
	}
	if step == 0 {
		step = (longest-1)/most + 1
	}
	return longest, step
}

// cost is a rough time in seconds for one surrogate.
func (s *Settings) cost(rows, taus int) float64 {
	n := float64(rows)
	cost := n * (5 + float64(taus)) * 1e-9
	switch s.Method {
	case "knn":
		cost = float64(taus*min(rows, s.Points)) * math.Cbrt(n) * 6e-8
	case "ema":
		cost = n * float64(s.Order*s.Order) * 1.5e-8
	}
	if s.Null == "iaaft" {
		cost += n * 1e-6
	}
	return cost
}

// memory is roughly the bytes that the test of one direction keeps.
func (s *Settings) memory(rows, taus int) float64 {
	n := float64(rows)
	perTau, perRow := 2*n, 250 // for the phases and a surrogate of them
	switch s.Method {
	case "knn":
		// A probe lists the points that are near in two of the three variables.
		perTau = 8*n + 4*float64(min(rows, s.Points))*n*math.Pow(2*float64(s.K)/n, 2.0/3)
	case "ema":
		perTau = 8 * n * float64(2*s.Order+1)
		perRow += 16 * (2*s.Order + 1) * (2*s.Order + 1)
	}
	return perTau*float64(taus) + float64(perRow)*n
}
