package checks

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// survey knows how the processes' innovations go together within a sample. An
// innovation is what the past of all processes leaves unpredicted; where they are
// too many or too gappy for one model, it is what a process's own past leaves.
type survey struct {
	*Recording
	window lagged.Window
	// marginal has the innovations' correlations and partial those given all
	// others, in the order of used. Both are nil without one model of all.
	marginal, partial matrix
	freedom           float64
	// touches has touched for each of used.
	touches []func() bool
}

func newSurvey(r *Recording, w lagged.Window) *survey {
	// The model's time grows as the cube of its weights. A single lag may do with few rows.
	const mostWeights, fewestRowsPerProcess = 640, 3
	s, n := &survey{Recording: r, window: w}, len(r.used)
	for _, process := range r.used {
		s.touches = append(s.touches, sync.OnceValue(func() bool { return s.tiedToAny(process) }))
	}
	if n > mostWeights/2 {
		return s
	}
	h, found := r.longestHistory(alone(r.used...), 1, min(usualOrder, mostWeights/n), w)
	s.freedom = float64(h.rows.Len)*r.independentShare() - float64(n*h.order+2)
	if !found && h.rows.Len < fewestRowsPerProcess*n || s.freedom <= float64(n) {
		return s
	}
	s.marginal = correlations(newFit(h.products(), sequence(n, n*h.order, 1)).remaining(sequence(0, n, 1)))
	s.partial = correlations(inverse(s.marginal))
	return s
}

func correlations(m matrix) matrix {
	c := newMatrix(len(m), len(m))
	for i := range m {
		for j := range m {
			c[i][j] = max(-1, min(m[i][j]/math.Sqrt(m[i][i])/math.Sqrt(m[j][j]), 1))
		}
	}
	return c
}

// inverse inverts correlations. An average reference makes them singular, so the diagonal is raised a little.
func inverse(c matrix) matrix {
	const ridge = 1e-8
	n := len(c)
	// The weights for variable n+i, whose products with the others are a unit vector, are row i of the inverse.
	extended := newMatrix(2*n, n)
	for i := range n {
		copy(extended[i], c[i])
		extended[i][i] += ridge
		extended[n+i][i] = 1
	}
	f, rows := newFit(extended, sequence(0, n, 1)), make(matrix, n)
	for i := range rows {
		rows[i] = f.weights(n + i)
	}
	return rows
}

// correlation is that of two innovations, with its p-value.
type correlation struct{ r, p float64 }

func (s *survey) index(process int) int {
	i, _ := slices.BinarySearch(s.used, process)
	return i
}

// between returns the correlation of two processes' innovations.
func (s *survey) between(a, b int) correlation {
	if s.marginal != nil {
		r := s.marginal[s.index(a)][s.index(b)]
		return correlation{r, correlationP(r, s.freedom)}
	}
	rows := s.raw.Rows([]lagged.Var{{Process: a}, {Process: b}}, s.window)
	if rows.Len == 0 {
		return correlation{0, 1}
	}
	return s.correlate(lagged.Column(rows, s.signals[a].whitened(), 0, nil), lagged.Column(rows, s.signals[b].whitened(), 0, nil))
}

// direct is like between, but leaves out what the other processes' innovations account for.
func (s *survey) direct(a, b int) correlation {
	c := s.between(a, b)
	if s.partial == nil {
		return c
	}
	r := s.partial[s.index(a)][s.index(b)]
	// Two unrelated causes of a third are tied given it, so the weaker of both correlations counts.
	return correlation{min(math.Abs(r), math.Abs(c.r)), max(c.p, correlationP(r, s.freedom-float64(len(s.used)-2)))}
}

// correlate tests two series of mean 0, allowing for heavy tails and for spreads that change together.
func (r *Recording) correlate(x, y []float64) correlation {
	size := math.Sqrt(floats.Dot(x, x) * floats.Dot(y, y))
	if size == 0 {
		return correlation{0, 1}
	}
	m := meanOf(floats.MulTo(make([]float64, len(x)), x, y))
	return correlation{m.value * float64(len(x)) / size, normalP(m.z() * math.Sqrt(r.independentShare()))}
}

// tiedLevel is the chance that a process that shares nothing is taken to.
const tiedLevel = 0.005

// touched reports whether a process, or its region, moves with any other within a sample.
// Looking at a link's own pair alone misses weak mixtures.
func (s *survey) touched(process int) bool { return s.touches[s.index(process)]() }

func (s *survey) tiedToAny(process int) bool {
	members := s.region(process)
	pairs := float64(len(members) * (len(s.used) - len(members)))
	for _, other := range s.used {
		tied := func(member int) bool { return s.between(member, other).p*pairs <= tiedLevel }
		if !slices.Contains(members, other) && slices.ContainsFunc(members, tied) {
			return true
		}
	}
	return false
}
