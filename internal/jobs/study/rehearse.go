package study

import (
	"context"
	"encoding/json"
	"fmt"
	"math"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/analysis"
)

// Rehearse runs Test on outlines of the results, to find before the work what would
// stop it afterwards: too few subjects, one recording twice, other rates or windows.
func (p *Plan) Rehearse(ctx context.Context, outlines []*analysis.Result) error {
	blanks := make([]*analysis.Result, len(outlines))
	for i, outline := range outlines {
		blanks[i] = new(*outline)
		blanks[i].Targets, blanks[i].Windows = []analysis.Target{}, windowsOf(outline)
	}
	rehearsal := *p
	if s, ok := outlines[0].Settings.(*analysis.Infer); ok && s.Width != "" {
		// Its outline does not list its windows.
		rehearsal.Options.Baseline = ""
	}
	_, err := rehearsal.Test(ctx, blanks)
	return err
}

func windowsOf(outline *analysis.Result) (windows []analysis.Window) {
	if s, ok := outline.Settings.(*analysis.Ensemble); ok {
		for _, text := range s.Windows {
			var w analysis.Window
			_, _ = fmt.Sscanf(text, "%d:%d", &w.Start, &w.End) // an outline has them in samples
			windows = append(windows, w)
		}
	}
	return windows
}

// LacksWindows reports whether each recording would choose its own windows, which
// start where its embedding lets them.
func (p *Plan) LacksWindows() bool {
	request, _ := p.Request() // a fault here is met again with the first recording
	s, ok := request.(*analysis.Ensemble)
	return ok && len(s.Windows) == 0
}

// ShareWindows gives a plan that lacks windows the span that all outlines can use, and returns that.
func (p *Plan) ShareWindows(outlines []*analysis.Result) (span string, err error) {
	start, end := 0, math.MaxInt
	for _, outline := range outlines {
		own := windowsOf(outline)
		start, end = max(start, own[0].Start), min(end, own[len(own)-1].End)
	}
	if start >= end {
		return "", fault.Inputf("the recordings' trials have no usable samples in common; choose --windows")
	}
	request, err := p.Request()
	if err != nil {
		return "", err
	}
	span = fmt.Sprintf("%d:%d", start, end)
	request.(*analysis.Ensemble).Windows = []string{span}
	p.Settings, err = json.Marshal(request)
	return span, err
}
