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
	terminal io.Writer // nil elsewhere
	start    time.Time
	bar      *progressbar.ProgressBar
}

const progressSteps = 1000

func newProgressBar(w io.Writer) *progressBar {
	p := &progressBar{start: time.Now()}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		p.terminal = w
	}
	return p
}

func (p *progressBar) update(now analysis.Progress) {
	elapsed := time.Since(p.start)
	if p.terminal == nil || elapsed < 300*time.Millisecond || now.Fraction == 0 {
		return
	}
	if p.bar == nil {
		// The library predicts from recent speed, which swings in a greedy search.
		p.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetWidth(30),
			progressbar.OptionThrottle(100*time.Millisecond))
	}
	left := time.Duration(float64(elapsed)*(1-now.Fraction)/now.Fraction) + time.Second
	p.bar.Describe(fmt.Sprintf("%d of %d done, about %v left", now.Done, now.Units, left.Truncate(time.Second)))
	_ = p.bar.Set(min(int(now.Fraction*progressSteps), progressSteps-1)) // a lost bar costs nothing
}

func (p *progressBar) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
