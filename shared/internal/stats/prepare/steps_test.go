package prepare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/series"
)

func sensors() *series.Data {
	d := series.New([]string{"a", "b", "c-1"}, []float64{1, 2, 9}, []float64{2, 4, 3}, []float64{6, nan, 3})
	d.Rate = 100
	return d
}

func TestReferencesAndScales(t *testing.T) {
	for _, c := range []struct {
		p      Preparation
		chosen []string
		want   string
	}{
		{Preparation{Reference: "average"}, []string{"a"}, "[a] [[-2 NaN 4]]"},
		{Preparation{Reference: "b"}, nil, "[a c-1] [[-1 -2 6] [4 NaN 0]]"},
		{Preparation{Reference: "a,b"}, []string{"c-1"}, "[c-1] [[4.5 NaN -3]]"},
		{Preparation{Bipolar: "a-b,c-1-a"}, nil, "[a-b c-1-a] [[-1 -2 6] [5 NaN -6]]"},
		{Preparation{Bipolar: "a-b,c-1-a"}, []string{"a-b"}, "[a-b] [[-1 -2 6]]"},
		{Preparation{Log: "a"}, []string{"a", "b"}, "[a b] [[0 0.693 2.2] [2 4 3]]"},
		{Preparation{DifferenceOnly: "b"}, []string{"a", "b"}, "[a b] [[2 9] [2 -1]]"},
		{Preparation{Standardise: true}, []string{"b", "c-1"}, "[b c-1] [[-1.22 1.22 0] [1 NaN -1]]"},
	} {
		d, err := Chosen(t.Context(), c.p, sensors(), c.chosen, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%v %.3g", d.Names, d.Trials[0].Values); got != c.want {
			t.Errorf("%v: got %s, want %s", c.p.Steps(0), got, c.want)
		}
	}
}

func TestBadStepsNameTheirCause(t *testing.T) {
	for want, p := range map[string]Preparation{
		`no process named "z"`:         {Reference: "a,z"},
		"any reference cancels":        {Reference: "a", Bipolar: "a-b"},
		"joined by a hyphen":           {Bipolar: "a-a"},
		"names a-b twice":              {Bipolar: "a-b,a-b"},
		`"a" is -1 at sample 0`:        {Reference: "b", Log: "all"},
		"half the sampling rate":       {Notch: "60"},
		"needs two cycles":             {Notch: "10"},
		"not a frequency":              {BandPass: "x:3"},
		"with LOW below HIGH":          {BandPass: "9:3"},
		"must come twice in a trial":   {Season: "12"},
		"is not year, week, day":       {Season: "spring"},
		"--difference-only of some; g": {Difference: true, DifferenceOnly: "a"},
	} {
		if _, err := p.Apply(t.Context(), sensors()); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", p.Steps(0), err, want)
		}
	}
}

// The error is against what each filter should keep, at 128 Hz, and includes the ends and a gap.
func TestFiltersKeepAndStopWaves(t *testing.T) {
	for _, c := range []struct {
		p             Preparation
		samples       int
		kept, stopped []float64
		drift, most   float64
	}{
		{Preparation{Notch: "60"}, 4000, []float64{3, 10, 55}, []float64{60.03}, 0, 0.03},
		{Preparation{Notch: "25"}, 128, []float64{3, 10}, []float64{25, 50}, 0, 0.05},
		{Preparation{Notch: "60Hz"}, 64, []float64{10}, []float64{60}, 0, 0.05},
		{Preparation{BandPass: "4:20"}, 4000, []float64{9}, []float64{1, 45}, 100, 0.05},
		{Preparation{BandPass: "2:30"}, 128, []float64{10}, []float64{60}, 100, 0.2},
		{Preparation{BandPass: ":20"}, 128, []float64{1, 9}, []float64{45}, 0, 0.15},
		{Preparation{Season: "12.5"}, 1000, []float64{2}, []float64{10.24, 30.72}, 0, 0.02},
	} {
		r := rand.New(rand.NewPCG(1, 2))
		want, x := make([]float64, c.samples), make([]float64, c.samples)
		for i, hertz := range append(c.kept, c.stopped...) {
			phase := r.Float64()
			for at := range x {
				v := math.Sin(2 * math.Pi * (hertz*float64(at)/128 + phase))
				if x[at] += v; i < len(c.kept) {
					want[at] += v
				}
			}
		}
		for at := range x {
			x[at] += c.drift * (1 + float64(at)/float64(len(x)))
		}
		x[40] = nan
		d := series.New(nil, x)
		d.Rate = 128
		var squares float64
		for at, v := range apply(t, c.p, d).Trials[0].Values[0] {
			if at != 40 {
				squares += (v - want[at]) * (v - want[at])
			} else if !math.IsNaN(v) {
				t.Errorf("%v filled the gap", c.p.Steps(128))
			}
		}
		if rms := math.Sqrt(squares / float64(c.samples)); !(rms < c.most) {
			t.Errorf("%v on %d samples: the error is %.3f", c.p.Steps(128), c.samples, rms)
		}
	}
}

func TestABandsEdgesAreHalved(t *testing.T) {
	for _, f := range []float64{0.02, 0.3} {
		x := make([]float64, 3000)
		for at := range x {
			x[at] = math.Cos(2 * math.Pi * f * float64(at))
		}
		if got := apply(t, Preparation{BandPass: "0.02:0.3"}, series.New(nil, x)).Trials[0].Values[0][1500]; math.Abs(got-0.5) > 1e-3 {
			t.Errorf("the gain at %g is %g", f, got)
		}
	}
}

func TestAFilteredConstantStaysConstant(t *testing.T) {
	x := make([]float64, 100)
	for at := range x {
		x[at] = 0.1
	}
	for _, p := range []Preparation{{Notch: "0.2"}, {BandPass: "0.1:0.2"}, {BandPass: ":0.2"}, {Season: "7"}, {Standardise: true}} {
		out := apply(t, p, series.New(nil, x)).Trials[0].Values[0]
		if !reflect.DeepEqual(out[1:], out[:len(out)-1]) {
			t.Errorf("%v: got %v", p.Steps(0), out)
		}
	}
}

func TestEveryOptionHasItsWords(t *testing.T) {
	for i := range reflect.TypeFor[Preparation]().NumField() {
		var p Preparation
		switch field := reflect.ValueOf(&p).Elem().Field(i); field.Kind() {
		case reflect.String:
			field.SetString("1:2")
		case reflect.Bool:
			field.SetBool(true)
		default:
			field.SetInt(2)
		}
		if len(p.Steps(0)) != 1 {
			t.Errorf("%+v is described as %q", p, p.Steps(0))
		}
	}
}

func TestOnlyAFilterThatCanReverseLinksWarns(t *testing.T) {
	for band, want := range map[string]bool{"0.004:": false, "0.05:": true, ":0.2": true} {
		warnings := apply(t, Preparation{BandPass: band}, series.New(nil, make([]float64, 500))).Warnings
		if strings.Contains(strings.Join(warnings, ""), "in reverse") != want {
			t.Errorf("%s: got %q", band, warnings)
		}
	}
}
