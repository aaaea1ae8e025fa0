package export

import (
	"slices"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

func noWindows(r *analysis.Result) bool { return len(r.Windows) == 0 }

// clarity ranks courses by their sure links, then by their doubted ones, and then by their values.
func clarity(c render.Course) (sum float64) {
	const ofSure, ofDoubted = 1e6, 1e3
	for _, m := range c.Moments {
		switch {
		case m.Edge == nil:
			sum += m.Value / float64(len(c.Moments))
		case doubted(*m.Edge):
			sum += ofDoubted
		default:
			sum += ofSure
		}
	}
	return sum
}

// courseFigure follows each pair through the windows, on one scale.
func courseFigure(r *analysis.Result, _ *graph) *figure.Figure {
	courses, footnote := strongest(render.Courses(r), mostPanels-2, clarity, "pairs")
	if len(courses) == 0 {
		return figure.Note("This result has no windows; infer --width gives them.")
	}
	key, caption, quantity := "Rings mark the windows with a significant link. ",
		"What each source tells of its target, window by window, less what an unrelated source would seem to.", "Score (nats)"
	if courses[0].Moments[0].Scan != nil {
		key, caption, quantity = "The band runs from the null's median to the threshold, and rings mark significant links. ",
			"The largest transfer entropy over the delays, window by window.", transferEntropy
	}
	times := clock(r.Data).Times()
	curves, cover := make([]figure.Curve, len(courses)), []float64{}
	for i, course := range courses {
		c := &curves[i]
		c.XTitle, c.YTitle = "Middle of the window ("+times.Unit+")", quantity
		for point, m := range course.Moments {
			c.X, c.Y = append(c.X, times.At(float64(m.Start+m.End)/2)), append(c.Y, m.Value)
			if m.Scan != nil {
				c.Low, c.High = append(c.Low, slices.Min(m.Scan.Middle)), append(c.High, m.Scan.Threshold)
			}
			if m.Edge != nil {
				mark(c, point, doubted(*m.Edge))
			}
		}
		cover = slices.Concat(cover, c.Y, c.Low, c.High)
	}
	var panels []figure.Panel
	for i, curve := range curves {
		curve.Cover = cover
		panels = append(panels, figure.Panel{Heading: arrow(courses[i].Source, courses[i].Target), Chart: curve})
	}
	return onPage(panels, 2, key+crossesKey(r)+footnote, caption)
}
