package figure

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestTicksAreRoundAndFew(t *testing.T) {
	for want, values := range map[string][]float64{
		"0 0.05 0.10":                          {0, 0.138},
		"−200 0 200 400 600 800":               {-200, 800},
		"0 1e−07 2e−07 3e−07":                  {0, 3e-7},
		"2.0 2.5 3.0 3.5 4.0":                  {3, 3},
		"0 0.2 0.4 0.6 0.8 1.0":                {math.NaN(), math.Inf(1), 1e308},
		"−1.0 −0.5 0 0.5 1.0":                  {0, 5e-324},
		"9e+14 9.5e+14 1e+15 1.05e+15 1.1e+15": {1e15, 1e15 + 0.125},
	} {
		if got := strings.Join(newAxis(5, values).texts, " "); got != want {
			t.Errorf("%v: got %s, want %s", values, got, want)
		}
	}
}

// corners are the points that a mark reaches to.
func corners(m mark) []point {
	l, ok := m.(label)
	if !ok {
		if s := m.(shape); s.form != curve {
			return s.points
		}
		return []point{along([3]point(m.(shape).points), 0.5)}
	}
	forward := polar(textWidth(l.text, l.size), -l.angle*math.Pi/180)
	return []point{l.at.minus(forward.times(l.anchor)), l.at.plus(forward.times(1 - l.anchor))}
}

func charts(nodes int, name string) []Chart {
	network := Network{Largest: 1, Unit: "nats"}
	var tests Tests
	curve := Curve{XTitle: "x", YTitle: "y", Marked: []int{0}}
	for i := range nodes {
		v := math.Sin(float64(i))
		network.Nodes = append(network.Nodes, fmt.Sprint(name, i))
		network.Arrows = append(network.Arrows, Arrow{From: i, To: (3*i + 1) % nodes, Value: v, Label: "12"})
		tests.Rows = append(tests.Rows, Test{Name: network.Nodes[i], Note: "p = 0.01", Value: v, Low: math.NaN()})
		curve.X, curve.Y, curve.Low, curve.High = append(curve.X, float64(i)), append(curve.Y, v), append(curve.Low, -0.1), append(curve.High, 0.1)
	}
	cell := func(i, j int) Cell { return Cell{Value: float64(i%3 - j%2), Text: "1"} }
	head := network
	head.Places = map[int]Place{}
	for i := range (2*nodes + 2) / 3 {
		at := polar(1.3*math.Sqrt(float64(i+1)/float64(nodes)), 2.4*float64(i))
		head.Places[i] = Place{at.x, at.y}
	}
	return []Chart{
		network, head, tests, curve, Heatmap{Rows: network.Nodes, Columns: network.Nodes, Names: true, Low: -1, High: 2, Cell: cell},
		Heatmap{RowAt: curve.X, ColumnAt: curve.X, High: 2, Cell: cell},
	}
}

func TestEverythingStaysOnThePage(t *testing.T) {
	for _, nodes := range []int{1, 2, 3, 10, 11, 64, 150} {
		for _, name := range []string{"x", strings.Repeat("Wide name ", 8)} {
			for _, chart := range charts(nodes, name) {
				panel := Panel{Heading: name + name, Chart: chart}
				for _, f := range []*Figure{Narrow(panel, name), Wide(3, []Panel{panel, panel, panel}, name)} {
					if i := slices.IndexFunc(f.marks, func(m mark) bool {
						return slices.ContainsFunc(corners(m), func(p point) bool { return !(p.x >= 0 && p.x <= f.width && p.y >= 0 && p.y <= f.height) })
					}); i >= 0 {
						t.Errorf("%T of %d, %.0f wide: %+v is off the page", chart, nodes, f.width, f.marks[i])
					}
				}
			}
		}
	}
}

func TestAnyTextMakesValidFiles(t *testing.T) {
	const name = "\x00\x1b\ufffe\xff<&)\\\n🧠"
	f := Narrow(Panel{Heading: name, Chart: charts(2, name)[0]}, name)
	f.Title, f.Caption = name, name
	var svg, pdf, png bytes.Buffer
	for _, err := range []error{f.WriteSVG(&svg), f.WritePDF(&pdf), f.WritePNG(&png), xml.Unmarshal(svg.Bytes(), new(struct{}))} {
		if err != nil {
			t.Error(err)
		}
	}
	if !strings.Contains(svg.String(), "[0000][001B][FFFE]") {
		t.Error("control characters must be spelt out")
	}
}

func TestLongNamesKeepBothEnds(t *testing.T) {
	got := fitted("EEG channel over the left motor cortex 12", normal, 60)
	if !strings.HasPrefix(got, "EEG") || !strings.HasSuffix(got, " 12") || textWidth(got, normal) > 60 {
		t.Errorf("got %q", got)
	}
}

func TestAMapHasRoundTicksBetweenItsCells(t *testing.T) {
	var middles []float64
	for i := range 20 {
		middles = append(middles, 7.8125*float64(20-i))
	}
	texts, places := cellTicks(nil, middles, 6)
	if got := fmt.Sprintf("%v %.1f", texts, places); got != "[50 100 150] [13.6 7.2 0.8]" {
		t.Errorf("got %s", got)
	}
}

func TestNodesLieAtTheirPlacesWithTheNoseUp(t *testing.T) {
	n := Network{Nodes: []string{"Cz", "Fz", "C4", "EOG"}, Places: map[int]Place{0: {0, 0}, 1: {0, 0.4}, 2: {0.4, 0}}}
	at := n.onHead(&Figure{width: 240}).nodes
	front, side := at[1].minus(at[0]), at[2].minus(at[0])
	if front.x != 0 || front.y >= 0 || side.y != 0 || math.Abs(side.x+front.y) > 1e-9 || at[3].y-at[0].y < side.x/0.4 {
		t.Errorf("got %v", at)
	}
}

func TestNodesAtOnePlaceAreParted(t *testing.T) {
	got := parted(map[int]Place{0: {0.5, 0}, 1: {0.5, 0}, 2: {0, 0}})
	if apart := math.Hypot(got[1].X-0.5, got[1].Y); got[0] != (Place{0.5, 0}) || got[2] != (Place{}) || apart < 0.15 || apart > 0.2 {
		t.Errorf("got %v", got)
	}
}
