package subjects

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/significance"
)

// Sample is one link in one window.
type Sample struct {
	// Values has one for each subject, or NaN if that subject did not test it.
	Values []float64
	// Joined says that its window is the neighbour of the sample's before it.
	Joined bool
}

// Outcome is the test of the cluster that a sample lies in.
type Outcome struct {
	// T is the sample's own t statistic.
	T float64
	// P is corrected over the link's windows, and Q over all links too.
	P, Q float64
	// Cluster counts the link's clusters from 1.
	Cluster int
}

// forming is the level at which a window joins a cluster. It shapes the test's
// power, and its false positive rate holds whatever it is (Maris and Oostenveld 2007).
const forming = 0.05

// TestClusters is the cluster permutation test of Maris and Oostenveld (2007), on
// each link's samples in the order of time. Neighbours whose t passes a threshold
// form a cluster, and any other sample is a cluster alone. A cluster's mass, the
// sum of its t, is compared with the largest under each relabelling.
func TestClusters(ctx context.Context, links [][]Sample, null Relabellings, twoSided bool) ([][]Outcome, error) {
	test := newClusterTest(links, null, twoSided)
	outcomes, masses := test.observe()
	largest, reached, err := test.relabel(ctx, masses)
	if err != nil {
		return nil, err
	}
	slices.Sort(largest)
	for l, own := range masses {
		for w, mass := range own {
			o := &outcomes[l][w]
			o.P = significance.P(reached[l][w], null.Count)
			o.Q = significance.P(null.Count-sort.SearchFloat64s(largest, mass), null.Count)
		}
	}
	return outcomes, nil
}

type clusterTest struct {
	links    [][]column
	null     Relabellings
	twoSided bool
}

// column is a sample scaled so that its product with scaled weights is a correlation.
type column struct {
	values []float64
	// present lists the subjects that the values are of, unless they are of all.
	present            []int
	freedom, threshold float64
	joined             bool
}

func newClusterTest(links [][]Sample, null Relabellings, twoSided bool) *clusterTest {
	tail := forming
	if twoSided {
		tail /= 2
	}
	thresholds := map[float64]float64{}
	test := &clusterTest{make([][]column, len(links)), null, twoSided}
	for l, samples := range links {
		for _, s := range samples {
			c := newColumn(s, null.centred)
			if _, known := thresholds[c.freedom]; !known && c.freedom > 0 {
				thresholds[c.freedom] = studentPoint(tail, c.freedom)
			}
			c.threshold = thresholds[c.freedom]
			test.links[l] = append(test.links[l], c)
		}
	}
	return test
}

func newColumn(s Sample, centred bool) column {
	c := column{joined: s.Joined}
	for i, v := range s.Values {
		if !math.IsNaN(v) {
			c.values, c.present = append(c.values, v), append(c.present, i)
		}
	}
	if len(c.values) == len(s.Values) {
		c.present = nil
	}
	c.freedom = float64(len(c.values) - 1)
	if centred {
		c.freedom--
	}
	normalise(c.values, centred)
	return c
}

// normalise gives values a length of 1, or of 0 if only rounding sets them apart.
func normalise(values []float64, centred bool) {
	size := floats.Norm(values, 2)
	if centred {
		floats.AddConst(-floats.Sum(values)/float64(len(values)), values)
	}
	if length := floats.Norm(values, 2); length > 1e-12*size {
		floats.Scale(1/length, values)
	} else {
		clear(values)
	}
}

// t takes normalised weights for all subjects.
func (c *column) t(weights []float64, centred bool) float64 {
	if c.freedom < 1 {
		return 0
	}
	if c.present != nil {
		own := make([]float64, len(c.present))
		for i, subject := range c.present {
			own[i] = weights[subject]
		}
		normalise(own, centred)
		weights = own
	}
	r := floats.Dot(c.values, weights)
	// The floor keeps t finite, and its rounding below that of a tie.
	return r * math.Sqrt(c.freedom/max(1-r*r, 1e-6))
}

func (t *clusterTest) weights(number int) []float64 {
	weights := t.null.weights(number)
	normalise(weights, t.null.centred)
	return weights
}

// clusters gives visit each cluster of a link, from one sample up to another.
func (t *clusterTest) clusters(link []column, weights []float64, visit func(from, to int, mass float64)) {
	from, sum, side := 0, 0.0, 0.0
	end := func(to int) {
		if t.twoSided {
			sum = math.Abs(sum)
		}
		visit(from, to, sum)
	}
	for w := range link {
		c := &link[w]
		value, passes := c.t(weights, t.null.centred), 0.0
		if value > c.threshold {
			passes = 1
		} else if t.twoSided && value < -c.threshold {
			passes = -1
		}
		if w > 0 && (!c.joined || passes == 0 || passes != side) {
			end(w)
			from, sum = w, 0
		}
		sum, side = sum+value, passes
	}
	end(len(link))
}

// observe returns the data's own outcomes, and for each the mass that ties with it.
func (t *clusterTest) observe() (outcomes [][]Outcome, masses [][]float64) {
	weights := t.weights(0)
	for _, link := range t.links {
		own, mass, number := make([]Outcome, len(link)), make([]float64, len(link)), 0
		t.clusters(link, weights, func(from, to int, sum float64) {
			number++
			for w := from; w < to; w++ {
				own[w] = Outcome{T: link[w].t(weights, t.null.centred), Cluster: number}
				mass[w] = sum - 1e-8*(1+math.Abs(sum))
			}
		})
		outcomes, masses = append(outcomes, own), append(masses, mass)
	}
	return outcomes, masses
}

// relabel returns each relabelling's largest mass, and for each sample in how many
// relabellings its own link reached its mass.
func (t *clusterTest) relabel(ctx context.Context, masses [][]float64) (largest []float64, reached [][]int, err error) {
	// A link stays in the cache for a block of relabellings.
	const block = 256
	largest = slices.Repeat([]float64{math.Inf(-1)}, t.null.Count)
	for _, link := range t.links {
		reached = append(reached, make([]int, len(link)))
	}
	var adding sync.Mutex
	err = parallel.For(ctx, 0, (t.null.Count+block-1)/block, func(_ context.Context, b int) error {
		overall := largest[b*block : min((b+1)*block, t.null.Count)]
		weights, own := make([][]float64, len(overall)), make([]float64, len(overall))
		for i := range weights {
			weights[i] = t.weights(b*block + i + 1)
		}
		for l, link := range t.links {
			for i := range weights {
				own[i] = math.Inf(-1)
				t.clusters(link, weights[i], func(_, _ int, mass float64) { own[i] = max(own[i], mass) })
				overall[i] = max(overall[i], own[i])
			}
			adding.Lock()
			for w, mass := range masses[l] {
				reached[l][w] += floats.Count(func(v float64) bool { return v >= mass }, own)
			}
			adding.Unlock()
		}
		return nil
	})
	return largest, reached, err
}
