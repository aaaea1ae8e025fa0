package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/headwater-net/headwater/shared/analysis"
)

// progressBar draws on a terminal only, and only once a job has taken a while.
type progressBar struct {
	forecast
	terminal io.Writer // nil elsewhere
	bar      *progressbar.ProgressBar
}

const progressSteps = 1000

func newProgressBar(w io.Writer) *progressBar {
	p := &progressBar{forecast: forecast{start: time.Now()}}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		p.terminal = w
	}
	return p
}

func (p *progressBar) expect(trial func() float64) {
	if p.terminal != nil {
		p.forecast.expect(trial)
	}
}

func (p *progressBar) update(now analysis.Progress) {
	if p.terminal == nil || time.Since(p.start) < 300*time.Millisecond || now.Fraction == 0 {
		return
	}
	if p.bar == nil {
		// The library predicts from recent speed, which swings in a greedy search.
		p.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetWidth(30),
			progressbar.OptionThrottle(100*time.Millisecond))
	}
	left := time.Duration(min(p.left(now.Fraction)+1, 1e9) * float64(time.Second))
	p.bar.Describe(fmt.Sprintf("%d of %d done, about %v left", now.Done, now.Units, left.Truncate(time.Second)))
	_ = p.bar.Set(min(int(now.Fraction*progressSteps), progressSteps-1)) // a lost bar costs nothing
}

func (p *progressBar) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
