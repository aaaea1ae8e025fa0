package render

import (
	"fmt"
	"testing"

	"github.com/headwater-net/headwater/shared/series"
)

func TestTimesAreInTheDatasOwnUnit(t *testing.T) {
	const day = 86400.0
	for want, c := range map[string]Clock{
		"5 samples; samples 100 to 300; 1 cycles per sample":                      {},
		"20 ms; -100 to 700 ms; 250 Hz":                                           {Rate: 250, Start: -0.5, Samples: 4000, Trials: 10},
		"39.06 ms; 0.7812 to 2.344 s; 128 Hz":                                     {Rate: 128, Samples: 30000},
		"2.5 s; 0.8333 to 2.5 min; 2 Hz":                                          {Rate: 2, Samples: 34000},
		"5 min; 100 to 300 min; 1 cycles per min":                                 {Rate: 1.0 / 60, Samples: 400},
		"5 h; 100 to 300 h; 1 cycles per h":                                       {Rate: 1.0 / 3600, Samples: 200},
		"10 days; 200 to 600 days; 0.5 cycles per day":                            {Rate: 1 / (2 * day), Samples: 400},
		"5 months; 100 to 300 months; 1 cycles per month":                         {Rate: 1 / (30.44 * day), Step: &series.Step{Count: 1, Unit: "month"}},
		"10 business days; 200 to 600 business days; 0.5 cycles per business day": {Step: &series.Step{Count: 2, Unit: "business day"}},
	} {
		// One cycle in every sample, as a result would give it.
		sampling := c.Rate
		if sampling == 0 {
			sampling = 1
		}
		unit, factor := c.Frequencies()
		if got := fmt.Sprintf("%s; %s; %.4g %s", c.Lags().Length(5), c.Times().Between(100, 300), sampling*factor, unit); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
