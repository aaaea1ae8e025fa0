package analysis

import (
	"fmt"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// Description says in words how a result's values were estimated and tested. Works
// are cited as in "Kraskov et al. 2004". What does not apply to an analysis is empty.
type Description struct {
	// Estimator and Null are sentences for a methods section.
	Estimator, Null string
	// ShortNull is a few words, such as "200 shift surrogates".
	ShortNull string
}

// Describe returns what a result's estimator and null say of themselves.
func Describe(r *Result) Description {
	var d Description
	if s, ok := r.Settings.(interface{ estimatorMethod() string }); ok {
		d.Estimator = s.estimatorMethod()
	}
	if s, ok := r.Settings.(interface{ nullMethod(int) (string, string) }); ok {
		d.Null, d.ShortNull = s.nullMethod(r.Settings.Base().Surrogates)
	}
	return d
}

func (e *Estimation) estimatorMethod() string {
	kind, err := estimator.Named(e.Estimator)
	if err != nil {
		return ""
	}
	return kind.Method(e.settings(kind))
}

func (t *Testing) nullMethod(surrogates int) (long, short string) {
	const closed = "Sources were tested against the Gaussian estimator's analytic null distribution"
	kind, err := surrogate.Named(t.Null)
	switch {
	case t.Null == auto:
		return fmt.Sprintf("%s where the target's residuals were white, and otherwise against %d surrogates made by shifting the source circularly in time.", closed, surrogates),
			fmt.Sprintf("analytic null or %d shift surrogates, by target", surrogates)
	case err != nil:
		return "", ""
	case kind.ClosedForm:
		return closed + ".", "analytic null"
	}
	return fmt.Sprintf("Sources were tested against %d surrogates made by %s.", surrogates, kind.Method(t.Block)),
		fmt.Sprintf("%d %s surrogates", surrogates, kind.Name)
}
