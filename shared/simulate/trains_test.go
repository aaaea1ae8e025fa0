package simulate

import (
	"math"
	"slices"
	"testing"
)

func oneTrial(t *testing.T, s System) ([][]float64, *Truth) {
	t.Helper()
	d, truth, err := Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return d.Trials[0].Values, truth
}

// following is the mean number of b's spikes between from and to after one of a's.
func following(a, b []float64, from, to float64) float64 {
	n := 0
	for _, t := range a {
		low, _ := slices.BinarySearch(b, t+from)
		high, _ := slices.BinarySearch(b, t+to)
		n += high - low
	}
	return float64(n) / float64(len(a))
}

func TestCoupledSpikesHaveTheirMeanRate(t *testing.T) {
	trains, _ := oneTrial(t, &CoupledSpikes{Trains{Spikes: 50000}})
	// The bump's integral against the density e^−s of the time since a source spike.
	want := 0.5 + 5*math.Sqrt(math.Pi/50)*math.Exp(-0.5+1.0/200)
	if got := 50000 / slices.Max(trains[1]); math.Abs(got-want) > 0.02 {
		t.Errorf("got %.3f spikes a second, want %.3f", got, want)
	}
}

func TestNeuronFiresAtThePapersRate(t *testing.T) {
	for _, inputs := range []int{6, 12, 18} {
		trains, truth := oneTrial(t, &Neuron{Inputs: inputs, Synapse: "absent"})
		if rate := 5000 / slices.Max(trains[inputs+1]); rate < 15 || rate > 30 || len(truth.Links) != inputs {
			t.Errorf("%d inputs: %.1f Hz and %d links; the paper has about 20 Hz", inputs, rate, len(truth.Links))
		}
	}
}

func TestNeuronsFollowTheirTrueNetwork(t *testing.T) {
	trains, truth := oneTrial(t, &Neurons{})
	weights := map[[2]string]float64{}
	for _, l := range truth.Links {
		weights[[2]string{l.Source, l.Target}] = l.Weight
	}
	for a, source := range truth.Processes {
		for b, target := range truth.Processes {
			// Only an excitatory synapse makes a spike follow at exactly its delay.
			exact := following(trains[a], trains[b], synapseDelay-1e-10, synapseDelay+1e-10)
			weight := weights[[2]string{source, target}]
			if (weight > 0) != (exact > 0.08) {
				t.Errorf("%s -> %s has weight %v, and %.3f of its spikes are answered", source, target, weight, exact)
			}
			if after, before := following(trains[a], trains[b], 0.002, 0.006), following(trains[a], trains[b], -0.03, -0.026); weight < 0 && after > 0.7*before {
				t.Errorf("%s does not inhibit %s: %.3f spikes after, %.3f before", source, target, after, before)
			}
		}
	}
}
