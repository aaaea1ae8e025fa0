package subjects

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// plainT is the textbook's t for the mean of signed values, or between those with a weight and the rest.
func plainT(values, weights []float64, twoSets bool) (t, freedom float64) {
	var a, b []float64
	for i, v := range values {
		switch {
		case math.IsNaN(v):
		case !twoSets:
			a = append(a, v*weights[i])
		case weights[i] == 1:
			a = append(a, v)
		default:
			b = append(b, v)
		}
	}
	na, nb := float64(len(a)), float64(len(b))
	if !twoSets {
		return stat.Mean(a, nil) / math.Sqrt(stat.Variance(a, nil)/na), na - 1
	}
	pooled := ((na-1)*stat.Variance(a, nil) + (nb-1)*stat.Variance(b, nil)) / (na + nb - 2)
	return (stat.Mean(a, nil) - stat.Mean(b, nil)) / math.Sqrt(pooled*(1/na+1/nb)), na + nb - 2
}

// plainMasses grows a cluster from each sample in turn.
func plainMasses(link []Sample, weights []float64, twoSets, twoSided bool) (masses []float64) {
	ts, sides := make([]float64, len(link)), make([]float64, len(link))
	for w, s := range link {
		t, freedom := plainT(s.Values, weights, twoSets)
		law := distuv.StudentsT{Sigma: 1, Nu: freedom}
		if ts[w] = t; twoSided && law.Survival(math.Abs(t)) < 0.025 || !twoSided && law.Survival(t) < 0.05 {
			sides[w] = math.Copysign(1, t)
		}
	}
	for w, mass := range ts {
		for i := w; i > 0 && link[i].Joined && sides[w] != 0 && sides[i-1] == sides[w]; i-- {
			mass += ts[i-1]
		}
		for i := w + 1; i < len(link) && link[i].Joined && sides[w] != 0 && sides[i] == sides[w]; i++ {
			mass += ts[i]
		}
		if twoSided {
			mass = math.Abs(mass)
		}
		masses = append(masses, mass)
	}
	return masses
}

// Of the tested subjects, the first are one set.
const tested, first = 8, 4

// randomLinks have a gap in time, and one of them a missing subject.
func randomLinks(seed uint64, twoSets bool) [][]Sample {
	r, links := rand.New(rand.NewPCG(seed, 1)), make([][]Sample, 3)
	for l := range links {
		for w := range 6 {
			s, effect := Sample{Joined: w != 4, Values: make([]float64, tested)}, 2*r.NormFloat64()
			for i := range tested {
				s.Values[i] = r.NormFloat64()
				if i < first || !twoSets {
					s.Values[i] += effect
				}
			}
			if l == 1 {
				s.Values[2] = math.NaN()
			}
			links[l] = append(links[l], s)
		}
	}
	return links
}

// allWeights begins with the data's own.
func allWeights(twoSets bool) (all [][]float64) {
	for bits := range 1 << tested {
		weights := make([]float64, tested)
		for i := range weights {
			weights[i] = 1 - 2*float64(bits>>i&1)
			if twoSets {
				weights[i] = float64((bits ^ 0b1111) >> i & 1)
			}
		}
		if !twoSets || floats.Sum(weights) == first {
			all = append(all, weights)
		}
	}
	return all
}

func TestClustersAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(12) {
		twoSets, twoSided := seed%3 == 2, seed%3 > 0
		links, all, null := randomLinks(seed, twoSets), allWeights(twoSets), Signs(tested, 1000, 0)
		if twoSets {
			null = Exchanges(tested, first, 1000, 0)
		}
		got, err := TestClusters(t.Context(), links, null, twoSided)
		if err != nil {
			t.Fatal(err)
		}
		own, overall := make([][]float64, len(links)), slices.Repeat([]float64{math.Inf(-1)}, len(all))
		for l, link := range links {
			for i, weights := range all {
				own[l] = append(own[l], slices.Max(plainMasses(link, weights, twoSets, twoSided)))
				overall[i] = max(overall[i], own[l][i])
			}
		}
		for l, link := range links {
			for w, mass := range plainMasses(link, all[0], twoSets, twoSided) {
				reaches := func(v float64) bool { return v >= mass-1e-9 }
				p, q := float64(floats.Count(reaches, own[l]))/float64(len(all)), float64(floats.Count(reaches, overall))/float64(len(all))
				if o := got[l][w]; math.Abs(o.P-p)+math.Abs(o.Q-q) > 1e-9 {
					t.Errorf("seed %d, link %d, window %d: got %+v, want p = %g and q = %g", seed, l, w, o, p, q)
				}
			}
		}
	}
}

func TestValuesThatSayNothing(t *testing.T) {
	nan := math.NaN()
	links := [][]Sample{{{Values: []float64{0, 0, 0, 0, 0, 0}}}, {{Values: []float64{0.1, 0.1, 0.1, 0.1, 0.1, 0.1}}}, {{Values: []float64{1, nan, nan, nan, nan, nan}}}}
	got, err := TestClusters(t.Context(), links, Exchanges(6, 3, 100, 0), true)
	if err != nil || slices.ContainsFunc(got, func(o []Outcome) bool { return o[0].P != 1 || o[0].Q != 1 }) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// The reference values are SciPy's: ttest_1samp, ttest_ind with unequal variances, and spearmanr.
func TestEffectsAgreeWithSciPy(t *testing.T) {
	a, b := []float64{1.2, 0.4, math.NaN(), 2.5, 1.9, 0.4, 3.1}, []float64{0.3, -0.2, 0.9, 0.1, 0.5, 0.6, 0.2}
	_, ofMean := Mean(a)
	rho, ofRho := Spearman(a, b)
	got := slices.Concat(ofMean, DifferenceInterval(a, b), []float64{rho})
	for i, want := range []float64{0.4158312709, 2.750835396, 0.0754731565, 2.405479224, -0.1739313107} {
		if math.Abs(got[i]-want) > 1e-8 {
			t.Errorf("number %d is %v, not %v", i, got[i], want)
		}
	}
	if ofRho[0] >= rho || ofRho[1] <= rho {
		t.Errorf("%v does not hold %v", ofRho, rho)
	}
}

func TestCapped(t *testing.T) {
	values := []float64{1, -50, 2, 3, math.NaN(), 4, 5, 6, 7, 90}
	for centred, want := range map[bool]string{false: "[1 -7 2 3 NaN 4 5 6 7 7]", true: "[1 1 2 3 NaN 4 5 6 7 7]"} {
		if got := fmt.Sprint(Capped(values, centred)); got != want {
			t.Errorf("centred %v: got %s, want %s", centred, got, want)
		}
	}
}
