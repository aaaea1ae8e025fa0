package analysis

import (
	"encoding/json"
	"reflect"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Request is the settings of one analysis: a pointer to a struct such as Infer.
// Each of its fields is the flag of the same name, and its zero value means the
// default. A number for which 0 is a real choice is a pointer.
type Request interface {
	// About describes the analysis.
	About() About
	// Base returns the settings that all analyses share.
	Base() *Common

	// plan checks the request against the data and fills in every automatic choice.
	plan(*setup) (*plan, error)
	// conclude completes an outline from the parts, one per unit and in order. It
	// is called on the outline's settings, and does not see the data.
	conclude(r *Result, parts []Part) error
}

// About describes an analysis to a front end.
type About struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// Examples are command lines, each after a comment line.
	Examples string `json:"examples"`
	// Events says that it reads spike trains.
	Events bool `json:"events,omitempty"`
}

// Requests returns an empty request for each analysis of one recording.
func Requests() []Request {
	return []Request{
		new(Infer),
		new(Estimate),
		new(Ensemble),
		new(Spikes),
		new(Direction),
	}
}

// NewRequest returns an empty request for the analysis with the given name.
func NewRequest(name string) (Request, error) {
	var names []string
	for _, r := range append(Requests(), new(Compare), new(Group), new(Contrast)) {
		if r.About().Name == name {
			return r, nil
		}
		names = append(names, r.About().Name)
	}
	return nil, fault.Inputf("there is no analysis %q; the analyses are %s", name, strings.Join(names, ", "))
}

// DecodeRequest reads an analysis's settings from a JSON object, such as a
// result's `settings`. A key may also be spelt as its flag, and a value as its
// command-line text. An unknown key is an error.
func DecodeRequest(name string, settings []byte) (Request, error) {
	r, err := NewRequest(name)
	if err != nil {
		return nil, err
	}
	var members map[string]json.RawMessage
	if err := json.Unmarshal(settings, &members); err != nil {
		return nil, fault.Inputf("the settings are not a JSON object: %w", err)
	}
	if err := option.Decode(r, members); err != nil {
		return nil, err
	}
	return r, nil
}

// clone copies a request. Its slices and pointers are only ever replaced, never
// written through, so the copy can share them.
func clone(r Request) Request {
	c := reflect.New(reflect.TypeOf(r).Elem())
	c.Elem().Set(reflect.ValueOf(r).Elem())
	return c.Interface().(Request)
}

// Common holds the settings that all analyses share.
type Common struct {
	Processes  []string `json:"processes,omitempty" help:"use only these processes"`
	Alpha      float64  `json:"alpha,omitempty" default:"0.05" min:"0.000001" below:"1" basic:"true" help:"significance level"`
	Surrogates int      `json:"surrogates,omitempty" min:"1" max:"1000000" help:"surrogates per test (default 200, or 5/alpha if that is more)"`
	Seed       *int     `json:"seed,omitempty" default:"1" min:"0" max:"9007199254740991" help:"seed of all random choices"`
	// Threads changes no result, and so is left out of a result's settings.
	Threads  int      `json:"threads,omitempty" min:"1" max:"4096" help:"cores to use (default all)"`
	Off      []string `json:"off,omitempty" help:"turn off these automatic rules; a result's decisions name those that acted"`
	Defaults string   `json:"defaults,omitempty" enum:"0.1.0,0.2.0" help:"apply only the automatic rules that this release had, to repeat its results"`
	Preparation
	// Options are for Read. Run only records them.
	format.Options
}

// Base implements Request.
func (c *Common) Base() *Common { return c }

func (c *Common) key() random.Key { return random.Seed(*c.Seed) }

// settleSurrogates fills in the default number of surrogates, and refuses too few.
func (c *Common) settleSurrogates() error {
	const most = 1000000
	fewest := significance.FewestSurrogates(c.Alpha)
	if c.Surrogates == 0 {
		c.Surrogates = min(significance.DefaultSurrogates(c.Alpha), most)
	} else if c.Surrogates < fewest {
		return fault.Inputf("--surrogates %d cannot give a p-value as small as --alpha %g; use at least %d", c.Surrogates, c.Alpha, fewest)
	}
	return nil
}
