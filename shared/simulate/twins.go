package simulate

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/headwater-net/headwater/shared/series"
)

// eegLike stands in for scalp EEG in benchmarks. Its sources are unrelated, but
// every sensor hears many of them, which makes a search select dozens of variables.
type eegLike struct {
	Processes int `json:"processes,omitempty" default:"32" min:"1" max:"1000" basic:"true" help:"number of sensors"`
	Samples   int `json:"samples,omitempty" default:"7680" min:"1" basic:"true" help:"samples in each trial, at 128 Hz"`
	repeated
}

// About implements System.
func (*eegLike) About() (name, summary string) {
	return "eeg-like", "Many unrelated rhythms and slow waves, densely mixed as at the scalp"
}

const eegRate = 128

func (s *eegLike) generate(ctx context.Context) (*series.Data, []Link, error) {
	data, _, err := s.follow(ctx, recipe{processes: s.Processes, fill: s.fill}, s.Samples)
	if err != nil {
		return nil, nil, err
	}
	data.Rate = eegRate
	return data, nil, nil
}

func (s *eegLike) fill(r *rand.Rand, sensors [][]float64) {
	// The head is the same in every trial.
	head := s.stream(0)
	source := make([]float64, len(sensors[0]))
	for i := range len(sensors) + 16 {
		clear(source)
		switch i % 6 {
		case 0:
			smooth(r, source, 0.97+0.028*head.Float64())
		case 1, 2:
			rhythm(r, source, (8+4*head.Float64())/eegRate, 0.96)
		case 3:
			rhythm(r, source, (1+4*head.Float64())/eegRate, 0.85)
		case 4:
			rhythm(r, source, (13+17*head.Float64())/eegRate, 0.85)
		case 5: // muscles
			rhythm(r, source, (30+20*head.Float64())/eegRate, 0.85)
		}
		swell(r, source, 0.4)
		size := []float64{18, 9, 9, 8, 2, 1}[i%6]
		place := onScalp(head.Float64(), head.Float64())
		depth := 0.25 + 0.5*head.Float64()
		for p, x := range sensors {
			// Turns of the golden ratio spread the sensors evenly.
			sensor := onScalp((float64(p)+0.5)/float64(len(sensors)), float64(p)*math.Phi)
			distance := square(sensor[0]-place[0]) + square(sensor[1]-place[1])
			addScaled(x, size/(1+distance/square(depth)), source)
		}
	}
	// Each electrode also drifts, and picks up the mains.
	for _, x := range sensors {
		addScaled(x, 1.4, drift(r, len(x), 0.98))
		addNoise(r, x, 0.25)
		size, phase := 2+5*head.Float64(), 0.5*head.NormFloat64()
		for t := range x {
			x[t] += size * math.Sin(2*math.Pi*60/eegRate*float64(t)+phase)
		}
	}
}

// swell makes a signal wax and wane, by factors whose logarithm has some standard deviation.
func swell(r *rand.Rand, x []float64, depth float64) {
	for t, level := range drift(r, len(x), 0.99) {
		x[t] *= math.Exp(depth * level)
	}
}

func drift(r *rand.Rand, samples int, memory float64) []float64 {
	x := make([]float64, samples)
	smooth(r, x, memory)
	return x
}

// onScalp is the point of the unit disc that encloses a share of its area, some turns round it.
func onScalp(share, turns float64) [2]float64 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return [2]float64{math.Sqrt(share) * cos, math.Sqrt(share) * sin}
}

// calibration stands in for an oversampled recording in coarse steps.
type calibration struct {
	Processes int `json:"processes,omitempty" default:"5" min:"1" max:"1000" basic:"true" help:"number of channels"`
	Samples   int `json:"samples,omitempty" default:"7900" min:"1" basic:"true" help:"samples in each trial, at 1,000 Hz"`
	repeated
}

// About implements System.
func (*calibration) About() (name, summary string) {
	return "calibration", "An amplifier's square test signal in all channels, oversampled and in coarse steps"
}

func (s *calibration) generate(ctx context.Context) (*series.Data, []Link, error) {
	data, _, err := s.follow(ctx, recipe{processes: s.Processes, fill: calibrate}, s.Samples)
	if err != nil {
		return nil, nil, err
	}
	data.Rate = 1000
	return data, nil, nil
}

func calibrate(r *rand.Rand, channels [][]float64) {
	const halfPeriod, step = 100, 0.5
	square := make([]float64, len(channels[0]))
	for t := range square {
		square[t] = 6 * float64(2*(t/halfPeriod%2)-1)
	}
	recurse(square, 1, -0.25)
	for _, x := range channels {
		smooth(r, x, 0.3)
		for t := range x {
			x[t] = step * math.Round((square[t]+0.35*x[t])/step)
		}
	}
}

// physiology stands in for a night's recording of a sleeper, such as data set B
// of the Santa Fe competition: smooth, in fits and starts, with tied values and one very slow signal.
type physiology struct {
	Samples int `json:"samples,omitempty" default:"34000" min:"1" basic:"true" help:"samples in each trial, at 2 Hz"`
	repeated
}

// About implements System.
func (*physiology) About() (name, summary string) {
	return "physiology", "A sleeper's heart rate, breathing and blood oxygen, with tied values, drifts, dropouts and unrecorded stages of sleep"
}

func (s *physiology) generate(ctx context.Context) (*series.Data, []Link, error) {
	data, _, err := s.follow(ctx, recipe{processes: 3, fill: sleep}, s.Samples)
	if err != nil {
		return nil, nil, err
	}
	data.Names, data.Rate = []string{"heart", "breath", "oxygen"}, 2
	return data, []Link{
		{Source: "breath", Target: "heart", Lag: 1, Weight: breathOnHeart}, {Source: "breath", Target: "oxygen", Lag: 4, Weight: breathOnOxygen},
	}, nil
}

const breathOnHeart, breathOnOxygen = 0.4, 0.004

func sleep(r *rand.Rand, x [][]float64) {
	heart, breath, oxygen := x[0], x[1], x[2]
	rhythm(r, breath, 0.11, 0.8)
	addNoise(r, heart, 0.8)
	addNoise(r, oxygen, 0.005)
	// The stage of sleep is not recorded, and sets how restless all three are.
	stage := drift(r, len(heart), 0.999)
	for _, values := range x {
		swell(r, values, 0.4)
		for t, level := range stage {
			values[t] *= math.Exp(0.6 * level)
		}
	}
	addScaled(heart[1:], breathOnHeart, breath)
	recurse(heart, 1.3, -0.45)
	addScaled(heart, 5, drift(r, len(heart), 0.997))
	addScaled(oxygen[4:], breathOnOxygen, breath)
	recurse(oxygen, 1.5, -0.502)
	addScaled(breath, 0.6, drift(r, len(heart), 0.999))
	for t := range heart {
		// The heart's rate is read from the time between beats, in steps of 4 ms.
		heart[t] = 15000 / math.Round(15000/max(72+heart[t], 20))
		breath[t] = math.Round(7000 + 3000*breath[t])
		oxygen[t] = 4 * math.Round(1500+300*oxygen[t])
	}
	// Sensors come loose for a while.
	for t := len(heart) * 95 / 100; t < len(heart)*97/100; t++ {
		heart[t], oxygen[t] = 0, -28000
	}
	clear(breath[len(heart)*60/100 : len(heart)*64/100])
}
