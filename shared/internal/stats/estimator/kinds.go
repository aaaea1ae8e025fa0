package estimator

import (
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/search"
)

// Kinds lists the estimators.
func Kinds() []*Kind {
	return []*Kind{
		Combined,
		KSG,
		Gaussian,
		Discrete,
		Copula,
	}
}

// Kind is an estimator, and what it can do.
type Kind struct {
	Name string
	// Summary follows the name in the help.
	Summary string
	// Method describes it in a methods section.
	Method func(Settings) string

	// Neighbours says that it takes K, Theiler and Jitter, and runs on a back end.
	Neighbours bool
	// UsualK is its number of neighbours unless another is asked for.
	UsualK int
	// Symbols says that it counts values, so that they need no order.
	Symbols bool
	// ClosedForm says that its estimator is a *Linear, whose null is known where residuals are white.
	ClosedForm bool
	// Tests divides alpha under the residual null. It is zero if that null does not apply.
	Tests Shares
	// Parts, if set, are the estimators that it joins. It then has no estimate of its own, and needs the residual null.
	Parts []*Kind

	// Scale turns a process into what the estimator sees. Gaps stay.
	Scale func(values []float64) []float64
	// New returns the estimator for some rows.
	New func(d *Data, rows *lagged.Rows, backend search.Backend) Estimator
	// Cost is a rough time for one estimate within a test, in seconds.
	Cost func(rows float64) float64
}

// Shares are the parts of alpha that go to each test of a candidate. They add up to 1.
type Shares struct{ Linear, Curved, Neighbours float64 }

// Named returns the estimator with a name.
func Named(name string) (*Kind, error) {
	i := slices.IndexFunc(Kinds(), func(k *Kind) bool { return k.Name == name })
	if i < 0 {
		return nil, fault.Inputf("there is no estimator %q", name)
	}
	return Kinds()[i], nil
}

// Memory is about the bytes that an estimate on so many rows and variables needs.
func (k *Kind) Memory(rows float64, variables int) float64 {
	if k.Neighbours {
		return rows * float64(300+24*variables)
	}
	return rows * float64(64+8*variables)
}
