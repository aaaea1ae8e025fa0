package main

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/headwater-net/headwater/shared/analysis"
)

func TestTheTimeLeftStartsAtTheTrialsGuess(t *testing.T) {
	const hour = 3600
	for _, recordings := range []int{1, 3} {
		var out bytes.Buffer
		r := shareOf{whole: (&progressChoice{Progress: "json"}).open(&out), recordings: recordings}
		r.expect(func() float64 { return hour })
		r.update(analysis.Progress{Units: 5})
		var line struct{ Seconds float64 }
		if err := json.Unmarshal(out.Bytes(), &line); err != nil || line.Seconds < float64(recordings)*hour || line.Seconds > (float64(recordings)+0.5)*hour {
			t.Errorf("%d recordings of an hour: got %s, %v", recordings, &out, err)
		}
	}
}

func TestNoTrialIsMadeForNobody(t *testing.T) {
	for _, choice := range []string{"auto", "none"} {
		(&progressChoice{Progress: choice}).open(new(bytes.Buffer)).expect(func() float64 {
			t.Errorf("--progress %s tried the job without a terminal", choice)
			return 0
		})
	}
}
