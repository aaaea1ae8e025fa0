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

// ShareWindows sets the windows of an ensemble analysis that has none, as each recording's
// own would start where its embedding lets them. It returns the span that all can use, or ""
// if there was nothing to set. outline prepares a plan's recordings.
func (p *Plan) ShareWindows(outline func(*Plan) ([]*analysis.Result, error)) (span string, err error) {
	request, err := p.Request()
	settings, ok := request.(*analysis.Ensemble)
	if !ok || len(settings.Windows) > 0 {
		return "", err
	}
	unslid, trial := *settings, *p
	unslid.Width, unslid.Step = "", ""
	if trial.Settings, err = json.Marshal(&unslid); err != nil {
		return "", err
	}
	outlines, err := outline(&trial)
	if err != nil {
		return "", err
	}
	start, end := 0, math.MaxInt
	for _, o := range outlines {
		own := windowsOf(o)[0]
		start, end = max(start, own.Start), min(end, own.End)
	}
	if start >= end {
		return "", fault.Inputf("the recordings' trials have no usable samples in common; choose --windows")
	}
	span = fmt.Sprintf("%d:%d", start, end)
	settings.Windows = []string{span}
	p.Settings, err = json.Marshal(settings)
	return span, err
}
