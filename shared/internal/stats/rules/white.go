package rules

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/internal/stats/estimator"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// White reports whether what given leaves of target passes for white noise, by
// the test of Ljung and Box (1978), and has no heavy tails, whose chance
// coincidences look like links. Only then does the analytic null hold. Without
// the bound on kurtosis, 24% of networks of unrelated heavy-tailed signals had a link, and with it 4%.
func White(e *estimator.Linear, target lagged.Var, given []lagged.Var) bool {
	const lags, level, mostKurtosis = 30, 0.01, 2
	rest, explained := e.Residuals(target, given)
	if explained {
		return true
	}
	if stat.ExKurtosis(rest, nil) > mostKurtosis {
		return false
	}
	variance := floats.Dot(rest, rest) / float64(len(rest))
	var statistic, freedom float64
	for lag := 1; lag <= min(lags, len(rest)/5); lag++ {
		if sum, pairs := lagProducts(e.Rows(), rest, lag); pairs > 0 {
			statistic, freedom = statistic+sum*sum/(variance*variance*pairs), freedom+1
		}
	}
	// Each fitted lag of the target itself takes a degree of freedom.
	for _, v := range given {
		if v.Process == target.Process && freedom > 1 {
			freedom--
		}
	}
	return freedom == 0 || mathext.GammaIncRegComp(freedom/2, statistic/2) > level
}

// Slow reports whether target outlasts its own memory so few times that the
// analytic null is too narrow, white residuals or not. It gave a source to 10% of
// unrelated random walks at a level of 5%.
func Slow(e *estimator.Linear, target lagged.Var) bool {
	const leastMemory, fewestMemories = 0.5, 100
	values, _ := e.Residuals(target, nil)
	sum, pairs := lagProducts(e.Rows(), values, 1)
	memory := sum / pairs / (floats.Dot(values, values) / float64(len(values)))
	return memory > leastMemory && (1-memory)*float64(len(values)) < fewestMemories
}

// lagProducts sums the products of values that are lag apart within a run of rows.
func lagProducts(rows *lagged.Rows, values []float64, lag int) (sum, pairs float64) {
	for _, run := range rows.Runs {
		if run.Len > lag {
			sum, pairs = sum+floats.Dot(values[lag:run.Len], values[:run.Len-lag]), pairs+float64(run.Len-lag)
		}
		values = values[run.Len:]
	}
	return sum, pairs
}
