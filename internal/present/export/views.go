package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
)

// A page holds this many panels, or rows of tests.
const mostPanels, mostRows = 12, 48

// strongest keeps at most most of items, in their order: those with the highest
// scores. Its footnote says so, calling them what.
func strongest[T any](items []T, most int, score func(T) float64, what string) (kept []T, footnote string) {
	if len(items) <= most {
		return items, ""
	}
	order, scores := make([]int, len(items)), make([]float64, len(items))
	for i, item := range items {
		order[i], scores[i] = i, score(item)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	for _, i := range slices.Sorted(slices.Values(order[:most])) {
		kept = append(kept, items[i])
	}
	return kept, fmt.Sprintf("The %d strongest of %d %s are shown.", most, len(items), what)
}

// testsFigure draws values against their nulls. band says what the range of a null is.
func testsFigure(rows []figure.Test, axis, dots, band string) *figure.Figure {
	rows, footnote := strongest(rows, mostRows, func(t figure.Test) float64 {
		return rank(t.Value, t.Doubted || !t.Significant)
	}, "tests")
	if len(rows) == 0 {
		footnote = "No significant links."
	} else {
		footnote = "Filled dots are significant. " + when(slices.ContainsFunc(rows, func(t figure.Test) bool { return t.Doubted }), "Crosses are significant but doubted. ") +
			when(band != "", "Grey bars span the null. ") + footnote
	}
	f := figure.Narrow(figure.Panel{Chart: figure.Tests{Rows: rows, Title: axis}}, footnote)
	f.Caption = "Dots give " + dots + ", and are filled where it is significant." + when(band != "", " Grey bars span "+band+".")
	return f
}

// againstQuantiles is a row whose null is given by evenly spaced quantiles.
func againstQuantiles(name string, value, p float64, significant bool, null []float64) figure.Test {
	t := figure.Test{Name: name, Note: pText(p), Value: value, Low: math.NaN(), Significant: significant}
	if len(null) > 0 {
		t.Low, t.High = null[0], null[len(null)-1]
	}
	return t
}

// quantileBand describes the range of n quantiles at (i + ½)/n.
func quantileBand(n int) string {
	return when(n > 0, fmt.Sprintf("the central %.0f%% of the null distribution", 100-100/float64(n)))
}

func pText(p float64) string { return "p = " + strconv.FormatFloat(p, 'g', 2, 64) }

func arrow(source, target string) string { return source + " → " + target }

type clock = render.Clock

func windowHeading(c clock, start, end int) string {
	return strings.ReplaceAll(c.Times().Between(start, end), "-", "−")
}

// onPage lays out curves or maps.
func onPage(panels []figure.Panel, columns int, footnote, caption string) *figure.Figure {
	var f *figure.Figure
	switch len(panels) {
	case 0:
		f = figure.Note(footnote)
	case 1:
		f = figure.Narrow(panels[0], footnote)
	case 4:
		f = figure.Wide(2, panels, footnote)
	default:
		f = figure.Wide(columns, panels, footnote)
	}
	f.Caption = caption
	return f
}
