package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// An axis maps a range of numbers to the places from start to end.
type axis struct {
	low, high  float64
	start, end float64
	ticks      []float64
	texts      []string
}

// newAxis covers the finite values with about most round ticks, and seldom fewer than three.
func newAxis(most int, values ...[]float64) axis {
	a := axis{low: math.Inf(1), high: math.Inf(-1)}
	for _, v := range slices.Concat(values...) {
		if math.Abs(v) < 1e100 {
			a.low, a.high = min(a.low, v), max(a.high, v)
		}
	}
	if a.low > a.high {
		a.low, a.high = 0, 1
	}
	if size := max(math.Abs(a.low), math.Abs(a.high)); a.high-a.low <= max(1e-9*size, 1e-100) {
		a.low, a.high = a.low-max(1, size/10), a.high+max(1, size/10)
	}
	rough := (a.high - a.low) / float64(most)
	exponent := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(exponent)
	switch ratio := rough / step; {
	case ratio > 5:
		step, exponent = 10*step, exponent+1
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}
	for i := int64(math.Ceil(a.low/step - 1e-6)); float64(i) <= a.high/step+1e-6; i++ {
		tick := float64(i) * step
		text := strconv.FormatFloat(tick, 'f', max(0, -exponent), 64)
		if i == 0 || exponent < -5 || exponent > 6 {
			text = strconv.FormatFloat(tick, 'g', 6, 64)
		}
		a.ticks, a.texts = append(a.ticks, tick), append(a.texts, withMinus(text))
	}
	if len(a.ticks) < 3 && most >= 3 && most < 8 {
		return newAxis(most+1, values...)
	}
	return a
}

func withMinus(number string) string { return strings.ReplaceAll(number, "-", "−") }

// Number writes v to three figures, for a label.
func Number(v float64) string {
	if math.Abs(v) >= 999.5 && math.Abs(v) < 1e9 {
		return withMinus(strconv.FormatFloat(v, 'f', 0, 64))
	}
	return withMinus(strconv.FormatFloat(v, 'g', 3, 64))
}

// Exact writes a time or a delay, to six figures.
func Exact(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64) // it was just written
	if math.Abs(rounded) < 1e-9 {
		rounded = 0
	}
	return withMinus(strconv.FormatFloat(rounded, 'f', -1, 64))
}

// share is how far along the range v lies, from 0 to 1.
func (a axis) share(v float64) float64 { return min(max((v-a.low)/(a.high-a.low), 0), 1) }

func (a axis) at(v float64) float64 { return a.start + a.share(v)*(a.end-a.start) }

const tickLength = 2.5

// below draws the axis along y, and returns where its title ends.
func (a axis) below(f *Figure, y float64, title string) float64 {
	f.shape(polyline, thin, point{a.start, y}, point{a.end, y})
	for i, tick := range a.ticks {
		x := a.at(tick)
		f.shape(polyline, thin, point{x, y}, point{x, y + tickLength})
		f.label(label{at: point{x, y + 8}, text: a.texts[i], size: small, anchor: centre})
	}
	f.label(label{at: point{(a.start + a.end) / 2, y + 18}, text: title, size: normal, anchor: centre})
	return y + 23
}

// breadth is the room that beside takes.
func (a axis) breadth() float64 { return widest(a.texts, small) + 17 }

// beside draws the axis along x, with its numbers to the left (side −1) or right (1).
func (a axis) beside(f *Figure, x, side float64, title string) {
	f.shape(polyline, thin, point{x, a.start}, point{x, a.end})
	for i, tick := range a.ticks {
		y := a.at(tick)
		f.shape(polyline, thin, point{x, y}, point{x + side*tickLength, y})
		f.label(label{at: point{x + side*4.5, y}, text: a.texts[i], size: small, anchor: (1 - side) / 2})
	}
	f.label(label{at: point{x + side*(a.breadth()-5), (a.start + a.end) / 2}, text: title, size: normal, anchor: centre, angle: 90})
}
