package simulate

import (
	"math"
	"math/rand/v2"
)

// Links that are easy to miss.

var weakBends = recipe{
	name: "weak-bends", summary: "Weak links that are curved, so that correlation misses them",
	processes: 4, links: []Link{drives(1, 2, 2, 0.13), drives(2, 3, 1, 0.3), drives(1, 4, 3, 0.3)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.4*x[0][t-1] + noise()
		x[1][t] = 0.4*x[1][t-1] + 0.13*square(x[0][t-2]) + noise()
		x[2][t] = 0.4*x[2][t-1] + 0.3*math.Abs(x[1][t-1]) + noise()
		x[3][t] = 0.4*x[3][t-1] + 0.3*math.Cos(2*x[0][t-3]) + noise()
	}),
}

var volatility = recipe{
	name: "volatility", summary: "A source that sets its target's spread and leaves its mean alone",
	processes: 3, links: []Link{drives(1, 2, 2, 1)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = noise()
		x[1][t] = (0.3 + math.Abs(x[0][t-2])) * noise()
		x[2][t] = noise()
	}),
}

var far = recipe{
	name: "far", summary: "Links with delays of 12 and 18 samples",
	processes: 3, links: []Link{drives(1, 2, 12, 0.6), drives(2, 3, 18, 0.6)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.6*x[0][t-1] + noise()
		x[1][t] = 0.5*x[1][t-1] + 0.6*x[0][t-12] + noise()
		x[2][t] = 0.5*x[2][t-1] + 0.6*x[1][t-18] + noise()
	}),
}

// Strong links, which suggest indirect ones.

var chain = recipe{
	name: "chain", summary: "A strong chain of three, whose ends seem linked",
	processes: 3, links: []Link{drives(1, 2, 1, 0.9), drives(2, 3, 1, 0.9)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.95*x[0][t-1] + noise()
		x[1][t] = 0.3*x[1][t-1] + 0.9*x[0][t-1] + 0.3*noise()
		x[2][t] = 0.3*x[2][t-1] + 0.9*x[1][t-1] + 0.3*noise()
	}),
}

var squaredDriver = recipe{
	name: "squared-driver", summary: "One signal's square drives two others, which seem linked",
	processes: 3, links: []Link{drives(1, 2, 1, 1), drives(1, 3, 2, 1)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.8*x[0][t-1] + 0.6*noise()
		x[1][t] = 0.3*x[1][t-1] + square(x[0][t-1]) + 0.4*noise()
		x[2][t] = 0.3*x[2][t-1] + square(x[0][t-2]) + 0.4*noise()
	}),
}

const henonCoupling = 0.3

var henon = recipe{
	name: "henon", summary: "A chain of five chaotic Hénon maps, without noise",
	processes: 5,
	links: []Link{
		drives(1, 2, 1, henonCoupling), drives(2, 3, 1, henonCoupling),
		drives(3, 4, 1, henonCoupling), drives(4, 5, 1, henonCoupling),
	},
	fill: func(r *rand.Rand, x [][]float64) {
		for p := range x {
			x[p][0], x[p][1] = 0.1*r.Float64(), 0.1*r.Float64()
			for t := 2; t < len(x[p]); t++ {
				input := x[p][t-1]
				if p > 0 {
					input += henonCoupling * (x[p-1][t-1] - input)
				}
				x[p][t] = 1.4 - square(input) + 0.3*x[p][t-2]
			}
		}
	},
}

var sharedVariance = recipe{
	name: "shared-variance", summary: "One signal sets the spread of two others, which seem linked",
	processes: 3, links: []Link{drives(1, 2, 1, 0.7), drives(1, 3, 3, 0.7)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.8*x[0][t-1] + 0.6*noise()
		x[1][t] = math.Exp(0.7*x[0][t-1]) * noise()
		x[2][t] = math.Exp(0.7*x[0][t-3]) * noise()
	}),
}

var saturatingChain = recipe{
	name: "saturating-chain", summary: "A strong chain of four, each link of which levels off",
	processes: 4, links: []Link{drives(1, 2, 1, 1.5), drives(2, 3, 2, 1.5), drives(3, 4, 1, -1.5)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.8*x[0][t-1] + 0.6*noise()
		x[1][t] = 0.2*x[1][t-1] + 1.5*math.Tanh(1.5*x[0][t-1]) + 0.3*noise()
		x[2][t] = 0.2*x[2][t-1] + 1.5*math.Tanh(x[1][t-2]) + 0.3*noise()
		x[3][t] = 0.2*x[3][t-1] - 1.5*math.Tanh(x[2][t-1]) + 0.3*noise()
	}),
}

var diamond = recipe{
	name: "diamond", summary: "One signal drives two others, whose product drives a fourth",
	processes: 4, links: []Link{drives(1, 2, 1, 0.9), drives(1, 3, 2, 0.9), drives(2, 4, 1, 0.6), drives(3, 4, 1, 0.6)},
	fill: stepwise(func(x [][]float64, t int, noise func() float64) {
		x[0][t] = 0.7*x[0][t-1] + 0.7*noise()
		x[1][t] = 0.2*x[1][t-1] + 0.9*x[0][t-1] + 0.5*noise()
		x[2][t] = 0.2*x[2][t-1] + 0.9*x[0][t-2] + 0.5*noise()
		x[3][t] = 0.2*x[3][t-1] + 0.6*x[1][t-1]*x[2][t-1] + 0.4*noise()
	}),
}

var bursts = recipe{
	name: "bursts", summary: "Signals that rest at zero between bursts, one of which drives two others",
	processes: 4, links: []Link{drives(1, 2, 1, 1), drives(1, 3, 3, 1)},
	fill: func(r *rand.Rand, x [][]float64) {
		for _, values := range x {
			smooth(r, values, 0.9)
			for t, v := range values {
				values[t] = max(v-1.1, 0)
			}
		}
		addScaled(x[1][1:], 1, x[0])
		addScaled(x[2][3:], 1, x[0])
	},
}

func square(v float64) float64 { return v * v }
