package direction

import (
	"math"

	"github.com/headwater-net/headwater/internal/fault"
	"github.com/headwater-net/headwater/shared/internal/significance"
)

// Settings are the method's own options.
type Settings struct {
	Method  string   `json:"method,omitempty" default:"cmi" enum:"cmi,knn,ema" basic:"true" help:"estimator: equally filled bins, nearest neighbours, or the evolution map"`
	Band    []string `json:"band,omitempty" basic:"true" help:"band-pass first: LOW:HIGH, or NAME=LOW:HIGH for each process, in Hz (cycles per sample if the rate is unknown)"`
	Phases  bool     `json:"phases,omitempty" help:"the data are phases in radians, not signals"`
	MaxTau  int      `json:"max_tau,omitempty" min:"1" help:"longest phase increment in samples (default: from each pair's periods)"`
	TauStep int      `json:"tau_step,omitempty" min:"1" help:"step between the increments' lengths (default: at most 32 lengths for cmi, 4 for knn and ema)"`
	Null    string   `json:"null,omitempty" default:"auto" enum:"auto,splice,shift,trials,iaaft" help:"surrogates of the driver; auto exchanges trials if there are enough, and otherwise splices"`
	Rule    string   `json:"rule,omitempty" default:"one-sided" enum:"one-sided,paper" help:"the test; paper is two-sided, on iAAFT surrogates of the driven signal, and calls uncoupled pairs coupled"`
	Bins    int      `json:"bins,omitempty" min:"2" max:"64" help:"cmi: bins per variable (default 6)"`
	K       int      `json:"k,omitempty" min:"1" max:"256" help:"knn: neighbours (default 32)"`
	Points  int      `json:"points,omitempty" min:"100" max:"100000" help:"knn: most points at which neighbourhoods are measured (default 2000)"`
	Order   int      `json:"order,omitempty" min:"1" max:"10" help:"ema: order of the Fourier series (default 3)"`
}

// Test holds the options that every analysis shares.
type Test struct {
	Seed       int
	Alpha      float64
	Surrogates int // 0 chooses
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
	case s.Phases && len(s.Band) > 0:
		return fault.Inputf("--band filters signals, and cannot be used with --phases")
	case s.Phases && s.Null == "iaaft":
		return fault.Inputf("iAAFT surrogates are made from signals, so --null iaaft and --rule paper cannot be used with --phases")
	}
	return nil
}

// resolve chooses the number of surrogates. Each direction is tested at α/2.
func (t *Test) resolve() error {
	least := math.Ceil(2/t.Alpha-1e-9) - 1
	if least > mostSurrogates || t.Surrogates > mostSurrogates {
		return fault.Inputf("this test would take more than the limit of %d surrogates; raise --alpha or lower --surrogates", mostSurrogates)
	}
	if t.Surrogates == 0 {
		t.Surrogates = min(significance.DefaultSurrogates(t.Alpha/2), mostSurrogates)
	}
	if float64(t.Surrogates) < least {
		return fault.Inputf("%d surrogates cannot give a p-value of %g, the half of --alpha that each direction gets; use at least %.0f",
			t.Surrogates, t.Alpha/2, least)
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
