package analysis

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/methods/subjects"
)

// Contrast asks whether links differ between two sets of subjects. See its Run.
type Contrast struct {
	ofResults
	Paired     bool    `json:"paired" help:"between subjects: both lists hold the same subjects in the same order"`
	Alpha      float64 `json:"alpha,omitempty" default:"0.05" min:"0.000001" below:"1" help:"significance level"`
	Surrogates int     `json:"surrogates,omitempty" default:"100000" min:"1" max:"1000000" help:"relabellings of the subjects, or all if fewer exist"`
	Seed       *int    `json:"seed,omitempty" default:"1" min:"0" max:"9007199254740991" help:"seed of all random choices"`
	NoFDR      bool    `json:"no_fdr" help:"test each link at alpha, without correcting over links and windows"`
}

// About implements Request.
func (*Contrast) About() About {
	return About{Name: "contrast", Summary: "Test whether links differ between two sets of subjects"}
}

// Base implements Request. Changes to what it returns have no effect.
func (r *Contrast) Base() *Common {
	return &Common{Alpha: r.Alpha, Surrogates: r.Surrogates, Seed: r.Seed}
}

// Run tests each link's mean value between two sets of stored results, by
// exchanging subjects between the sets, or if Paired, conditions within subjects.
func (r *Contrast) Run(ctx context.Context, a, b []Subject) (*Result, error) {
	if err := option.Check(r); err != nil {
		return nil, err
	}
	r = new(*r)
	option.Fill(r)
	smallest, err := r.check(len(a), len(b))
	if err != nil {
		return nil, err
	}
	c, err := newCohort(r, slices.Concat(a, b))
	if err != nil {
		return nil, err
	}
	result := c.outline
	result.Differences = []Difference{}
	for i, p := range c.places {
		// Choosing links by all subjects alike does not bias the test.
		if c.windows == nil && c.tally(p, 0).Count == 0 {
			continue
		}
		as, bs := r.values(p, c.findings[:len(a)], c.findings[len(a):])
		if len(as) == 0 || len(bs) == 0 {
			continue
		}
		d := Difference{Source: p.source, Target: p.target, Start: p.start, End: p.end, A: stat.Mean(as, nil), B: stat.Mean(bs, nil)}
		test := subjects.Unpaired
		if d.Difference = d.A - d.B; r.Paired {
			test = subjects.Paired
		}
		if d.P, err = test(ctx, as, bs, r.Surrogates, r.Alpha, r.Base().key().Sub(surrogateStream, i)); err != nil {
			return nil, err
		}
		result.Differences = append(result.Differences, d)
	}
	correctDifferences(result.Differences, r.Alpha, r.NoFDR)
	result.warnIfOutOfReach(max(smallest, 1/float64(r.Surrogates+1)), len(result.Differences), r.Alpha, r.NoFDR)
	result.finish()
	return result, nil
}

// check returns the smallest p-value that so many subjects allow.
func (r *Contrast) check(a, b int) (smallest float64, err error) {
	smallest, needed := subjects.SmallestP(a, b), subjects.Needed(r.Alpha)
	if r.Paired {
		if a != b {
			return 0, fault.Inputf("--paired needs the same subjects on both sides, and there are %d and %d", a, b)
		}
		smallest, needed = subjects.SmallestPairedP(a), subjects.NeededPaired(r.Alpha)
	}
	if smallest > r.Alpha {
		return 0, fault.Inputf("too few subjects: %d and %d cannot give a p-value as small as --alpha %g; %d on each side will do", a, b, r.Alpha, needed)
	}
	return smallest, r.Base().settleSurrogates()
}

// values returns a place's value in each subject that tested it, in both conditions if paired.
func (r *Contrast) values(p place, a, b []map[place]finding) (as, bs []float64) {
	side := func(own, other []map[place]finding) (values []float64) {
		for i, findings := range own {
			f, tested := findings[p]
			if tested && r.Paired {
				_, tested = other[i][p]
			}
			if tested {
				values = append(values, f.value)
			}
		}
		return values
	}
	return side(a, b), side(b, a)
}
