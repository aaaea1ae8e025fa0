package main

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"syscall"
	"time"

	"github.com/headwater-net/headwater/shared/analysis"
)

// progressChoice is how progress is shown on standard error.
type progressChoice struct {
	Progress string `json:"progress" default:"auto" enum:"auto,json,none" help:"auto draws a bar on a terminal; json writes lines for another program to read"`
}

type reporter interface {
	// expect comes before the work. It calls trial if anyone will hear of the time left.
	expect(trial func() (seconds float64))
	update(analysis.Progress)
	close()
}

func (c *progressChoice) open(stderr io.Writer) reporter {
	switch c.Progress {
	case "json":
		return &progressLines{forecast: forecast{start: time.Now()}, lines: json.NewEncoder(stderr)}
	case "none":
		return newProgressBar(io.Discard)
	}
	return newProgressBar(stderr)
}

// progressLines writes {"fraction":0.4,"done":3,"units":10,"seconds":95} when a unit ends,
// and at most ten times a second in between.
type progressLines struct {
	forecast
	lines *json.Encoder
	last  time.Time
}

func (p *progressLines) update(now analysis.Progress) {
	if now.Part != nil || time.Since(p.last) >= 100*time.Millisecond {
		now.Part, p.last = nil, time.Now()
		line := struct {
			analysis.Progress
			Seconds float64 `json:"seconds,omitempty"`
		}{now, math.Ceil(p.left(now.Fraction))}
		// If the program that listens has died, and no file takes the result, the work is for nobody.
		if err := p.lines.Encode(line); errors.Is(err, syscall.EPIPE) && !fileGuard.hasOutputs() {
			os.Exit(1)
		}
	}
}

func (*progressLines) close() {}
