package spikes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/headwater-net/headwater/shared/simulate"
)

// Donors chosen by C alone follow it far less closely.
func TestDonorsShareTheirEventsPace(t *testing.T) {
	const inputs = 6
	target, given := inputs+1, History(inputs+1, 1)
	for i := range inputs {
		given = append(given, History(1+i, 1)...)
	}
	r := simulated(t, &simulate.Neuron{Inputs: inputs, Synapse: "absent", Trains: trains(1000, 1, 0, 1)})
	s := NewTarget(r, target, usual, 1).newSpace(given)
	p, err := s.newPool(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	pace := func(now int64) (sum float64) {
		for i := range inputs {
			from, _ := r.trains[1+i].interval(now, 2)
			sum += math.Log(float64(now - from + 1))
		}
		return sum
	}
	var own, donated []float64
	for i, d := range p.draw(1, s.trees[atEvents]) {
		own, donated = append(own, pace(s.trees[atEvents].times[i])), append(donated, pace(d.time[0]))
	}
	if got := stat.Correlation(own, donated, nil); got < 0.9 {
		t.Errorf("the correlation is %.2f", got)
	}
}
