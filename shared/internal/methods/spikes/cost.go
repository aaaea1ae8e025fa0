package spikes

import "math"

// Rough seconds on one core, by which a search reports its progress.
const (
	// correlating is for each spike of a source.
	correlating = 1e-6
	// These are for each spike of the target: to model its own past, and to add a source to that.
	starting, adding = 12e-6, 30e-6
)

// estimating is for one estimate on so many spikes.
func estimating(spikes int) float64 {
	return 5e-7 * float64(spikes) * math.Pow(float64(spikes)/1000, 0.3)
}

func (s Settings) spend(seconds float64) {
	if s.Progress != nil {
		s.Progress(seconds)
	}
}

// EstimatesTime is about the seconds that so many estimates into a train take.
func (r *Recording) EstimatesTime(train, estimates int, s Settings) float64 {
	return float64(estimates) * estimating(r.Used(train, s))
}

// RegressionTime is about the seconds that the regression's search takes, if a train has up to three sources.
func (r *Recording) RegressionTime(train int, sources []int) float64 {
	selected := float64(min(len(sources), 3))
	seconds := float64(r.Spikes(train)) * (starting + selected*adding)
	for _, source := range sources {
		seconds += selected * correlating * float64(r.Spikes(source))
	}
	return seconds
}

// LearningTime is about the seconds that Learn takes.
func LearningTime(r *Recording) float64 {
	units := float64(len(r.trains) - 1)
	return correlating * min(mostLearntSpikes, (units-1)*units*float64(r.end())/r.meanInterval())
}

// Memory is about the bytes that a search for a train's sources needs, with histories of dims intervals.
func (r *Recording) Memory(train, dims int, s Settings) float64 {
	every := poolFactor(s.SurrogateRatio)
	points := 1 + s.SampleRatio + s.SurrogateRatio*float64(every)
	perUsed := points*float64(12*dims+84) + float64(12*poolWidth(s.KPerm, every)+64*(dims+5))
	const perSpike = 1000 // in the regression's model of the train's own past
	return float64(r.Used(train, s))*perUsed + float64(r.Spikes(train))*perSpike
}
