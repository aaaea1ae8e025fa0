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
		switch i % 4 {
		case 0:
			smooth(r, source, 0.9+0.09*head.Float64())
		case 1:
			rhythm(r, source, (8+4*head.Float64())/eegRate, 0.95)
		case 2:
			rhythm(r, source, (2+5*head.Float64())/eegRate, 0.8)
		case 3:
			rhythm(r, source, (13+17*head.Float64())/eegRate, 0.7)
		}
		size := []float64{20, 12, 12, 5}[i%4]
		place := onScalp(head.Float64(), head.Float64())
		depth := 0.25 + 0.5*head.Float64()
		for p, x := range sensors {
			// Turns of the golden ratio spread the sensors evenly.
			sensor := onScalp((float64(p)+0.5)/float64(len(sensors)), float64(p)*math.Phi)
			distance := square(sensor[0]-place[0]) + square(sensor[1]-place[1])
			addScaled(x, size/(1+distance/square(depth)), source)
		}
	}
	for _, x := range sensors {
		addNoise(r, x, 0.7)
	}
}

// onScalp is the point of the unit disc that encloses a share of its area, some turns round it.
func onScalp(share, turns float64) [2]float64 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return [2]float64{math.Sqrt(share) * cos, math.Sqrt(share) * sin}
}

// physiology stands in for a night's recording of a sleeper, such as data set B
// of the Santa Fe competition: smooth, with tied values and one very slow signal.
type physiology struct {
	Samples int `json:"samples,omitempty" default:"34000" min:"1" basic:"true" help:"samples in each trial, at 2 Hz"`
	repeated
}

// About implements System.
func (*physiology) About() (name, summary string) {
	return "physiology", "A sleeper's heart rate, breathing and blood oxygen, with tied values and slow drifts"
}

func (s *physiology) generate(ctx context.Context) (*series.Data, []Link, error) {
	data, _, err := s.follow(ctx, recipe{processes: 3, fill: sleep}, s.Samples)
	if err != nil {
		return nil, nil, err
	}
	data.Names, data.Rate = []string{"heart", "breath", "oxygen"}, 2
	return data, []Link{{Source: "breath", Target: "heart", Lag: 1, Weight: breathOnHeart}}, nil
}

const breathOnHeart = 0.4

func sleep(r *rand.Rand, x [][]float64) {
	heart, breath, oxygen := x[0], x[1], x[2]
	slow := func(memory float64) []float64 {
		drift := make([]float64, len(heart))
		smooth(r, drift, memory)
		return drift
	}
	rhythm(r, breath, 0.11, 0.8)
	for t, depth := range slow(0.99) {
		breath[t] *= math.Exp(0.4 * depth)
	}
	addNoise(r, heart, 1.2)
	addScaled(heart[1:], breathOnHeart, breath)
	recurse(heart, 1.3, -0.45)
	addScaled(heart, 10, slow(0.997))
	addScaled(breath, 0.6, slow(0.999))
	addScaled(oxygen, 0.5, slow(0.997))
	recurse(oxygen, 0.5, 0)
	for t := range heart {
		// The heart's rate is read from the time between beats, in steps of 4 ms.
		heart[t] = 15000 / math.Round(15000/max(72+heart[t], 20))
		breath[t] = math.Round(7000 + 3000*breath[t])
		oxygen[t] = 4 * math.Round(1500+1000*oxygen[t])
	}
}
