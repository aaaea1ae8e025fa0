package surrogate

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Kind is a null hypothesis, and what callers may need to know of it.
type Kind struct {
	Name string
	// Method finishes the phrase "surrogates made by", given the length of a block.
	Method func(block int) string
	// TakesBlock says that it needs Settings.Block.
	TakesBlock bool
	// ClosedForm says that it draws no surrogates, and needs an estimator with a known null.
	ClosedForm bool
	// ShiftsInTime says that neighbours in time stay neighbours, at another time.
	ShiftsInTime bool
	// ExchangesTrials says that a response which all trials share survives in a surrogate.
	ExchangesTrials bool
	// BeforeLags says that it reorders each source before it is lagged, and so has no map of rows.
	BeforeLags bool
	// OnResiduals says that it takes the conditions out first, and then moves rows as Moves chooses.
	OnResiduals bool

	build func(rows *lagged.Rows, s Settings) (*Null, error)
}

// The names of the nulls.
const (
	Trials      = "trials"
	Shift       = "shift"
	Shuffle     = "shuffle"
	Block       = "block"
	Local       = "local"
	Conditional = "conditional"
	IAAFT       = "iaaft"
	Analytic    = "analytic"
	Residual    = "residual"
)

// Kinds lists the nulls.
func Kinds() []*Kind { return kinds }

var kinds = []*Kind{
	{Name: Trials, ExchangesTrials: true, build: newTrials, Method: always("exchanging the source's trials")},
	{Name: Shift, ShiftsInTime: true, build: newShift, Method: always("shifting the source circularly in time")},
	shuffleKind,
	{Name: Block, TakesBlock: true, build: newBlock, Method: byBlock("reordering blocks of %d of the source's samples")},
	{Name: Local, TakesBlock: true, build: newLocal, Method: byBlock("shuffling the source within ranges of %d samples")},
	{Name: Conditional, build: newConditional,
		Method: always("exchanging the source's samples between near neighbours in the conditioning variables (after Runge 2018)")},
	{Name: IAAFT, BeforeLags: true, build: withoutMaps,
		Method: always("iterative amplitude-adjusted Fourier transforms of the source (Schreiber and Schmitz 1996)")},
	{Name: Analytic, ClosedForm: true, build: withoutSurrogates, Method: always("a closed form")},
	{Name: Residual, OnResiduals: true, build: onResiduals,
		Method: always("moving, in time or between trials, both the source and what the conditions leave of it")},
}

var shuffleKind = &Kind{Name: Shuffle, build: newShuffle, Method: always("shuffling the source's samples")}

func always(phrase string) func(int) string { return func(int) string { return phrase } }

func byBlock(format string) func(int) string {
	return func(block int) string { return fmt.Sprintf(format, block) }
}

func withoutMaps(rows *lagged.Rows, s Settings) (*Null, error) {
	return &Null{Count: s.Wanted, Rows: rows.Len}, nil
}

func withoutSurrogates(rows *lagged.Rows, _ Settings) (*Null, error) {
	return &Null{Rows: rows.Len}, nil
}

func onResiduals(rows *lagged.Rows, s Settings) (*Null, error) {
	if s.ByTrials {
		return newTrials(rows, s)
	}
	return newShift(rows, s)
}

// Named returns the null with a name.
func Named(name string) (*Kind, error) {
	i := slices.IndexFunc(kinds, func(k *Kind) bool { return k.Name == name })
	if i < 0 {
		return nil, fault.Inputf("there is no null %q", name)
	}
	return kinds[i], nil
}

// On returns the null's surrogates for some rows.
func (k *Kind) On(rows *lagged.Rows, s Settings) (*Null, error) {
	null, err := k.build(rows, s)
	if err != nil {
		return nil, err
	}
	null.Kind = k
	return null, nil
}

// New returns the surrogates of the null with a name.
func New(name string, rows *lagged.Rows, s Settings) (*Null, error) {
	kind, err := Named(name)
	if err != nil {
		return nil, err
	}
	return kind.On(rows, s)
}
