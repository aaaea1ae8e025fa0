package analysis

import (
	"context"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// Checks holds the settings of what is asked about each link once it is found.
type Checks struct{}

// Spectra holds the settings of the links' spectra.
type Spectra struct{}

// examiner describes the links of one job. It is safe for concurrent use.
type examiner struct{}

// examined is a link as the search left it.
type examined struct {
	rows   *lagged.Rows
	target lagged.Var
	// source has the source's variables, the strongest first, and given the conditions.
	source, given []lagged.Var
	// local returns the link's value at each row, by the estimator behind its Value. For KSG it is costly.
	local func(context.Context) ([]float64, error)
	// linear says that Value is the Gaussian estimate.
	linear bool
}

// newExaminer is for the processes in use. spectra is nil where the analysis has none.
func newExaminer(*setup, *lagged.Recording, []int, *Checks, *Spectra) (*examiner, error) {
	return &examiner{}, nil
}

// describe completes a link whose Value is set, and returns the shape of its effect.
func (x *examiner) describe(context.Context, examined, *Link, *rules.Log) (*Effect, error) {
	return nil, nil
}

// sameTime returns a target's share of the dependence within one sample.
func (x *examiner) sameTime(context.Context, int) ([]Dependence, error) { return nil, nil }

// concludeChecks follows the correction over units, once Links or Windows are filled in.
func (c *Checks) concludeChecks(*Result, []Part) {}

// examination is the checks of one unit. Its links share their fits.
type examination struct{}

// examine starts on one target. window is nil for whole trials.
func (x *examiner) examine(*lagged.Rows, *lagged.Window, lagged.Var, *rules.Log) *examination {
	return &examination{}
}

// describe completes a link whose Value is set, and returns the shape of its effect.
func (e *examination) describe(context.Context, examined, *Link) (*Effect, error) { return nil, nil }

// sameTime returns the target's share of the dependence within one sample.
func (e *examination) sameTime(context.Context, []lagged.Var) ([]Dependence, error) { return nil, nil }
