package analysis

import (
	"fmt"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/internal/stats/surrogate"
)

// Rule is an automatic choice, which a request's Off turns off by its name.
type Rule = rules.Rule

// Rules lists the automatic rules in the order in which an analysis applies them.
func Rules() []Rule { return rules.All() }

// Description says in words how a result's values were estimated and tested. Works
// are cited as in "Kraskov et al. 2004". What does not apply to an analysis is empty.
type Description struct {
	// Estimator and Null are sentences for a methods section.
	Estimator, Null string
	// ShortNull is a few words, such as "200 shift surrogates".
	ShortNull string
	// Search describes the tests of a network search, unless they are those of Novelli et al. (2019).
	Search string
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
	if s, ok := r.Settings.(*Infer); ok && s.Null != auto && s.mayUseResiduals() {
		d.Search = fmt.Sprintf("A variable was included, and kept, only if it passed given all the others at α = %g, corrected over the candidates. "+
			"A target's p-value was that of its first test of sources.", s.Alpha)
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
	case kind.OnResiduals:
		const fit = "Each source was tested on what a regression on the conditions left of it and of the target. "
		const closed = "The regression's null distribution was the F distribution, widened for unequal variances and to the variance over all shifts in time."
		if surrogates == 0 {
			return fit + closed, "residual null"
		}
		return fmt.Sprintf("%sA value by nearest neighbours had to beat %d surrogates made by %s. %s", fit, surrogates, kind.Method(0), closed),
			fmt.Sprintf("residual null, %d surrogates", surrogates)
	case kind.ClosedForm:
		return closed + ".", "analytic null"
	}
	return fmt.Sprintf("Sources were tested against %d surrogates made by %s.", surrogates, kind.Method(t.Block)),
		fmt.Sprintf("%d %s surrogates", surrogates, kind.Name)
}
