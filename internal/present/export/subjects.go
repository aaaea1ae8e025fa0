package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

var (
	studyCourseView = view{"course", studyCourseFigure, noCourse}
	subjectsView    = view{"subjects", subjectsFigure, noSpread}
	studyTestsView  = view{"tests", studyTestsFigure, nil}

	groupKind = kind{
		title: groupTitle, graph: groupGraph, methods: groupMethods,
		views: []view{studyCourseView, subjectsView, networkView, matrixView, studyTestsView},
	}
	compareKind  = differenceKind("within a subject", compareMethods, studyTestsView)
	contrastKind = differenceKind("across subjects", contrastMethods, studyCourseView, subjectsView, studyTestsView)
)

func differenceKind(where string, methods func(*prose, *analysis.Result), views ...view) kind {
	title := func(r *analysis.Result) string {
		a, b := render.ConditionNames(r)
		return fmt.Sprintf("Differences between %s and %s, %s", a, b, where)
	}
	return kind{title: title, graph: differenceGraph, methods: methods, views: append(views, networkView, matrixView)}
}

func groupTitle(r *analysis.Result) string {
	switch s := r.Settings.(*analysis.Group); {
	case s.Correlate != "":
		return "Links that go with " + s.Correlate
	case s.Baseline != "":
		return "Links that change from the baseline"
	}
	return "Links that hold across subjects"
}

// subjectQuantity names a subject's value.
func subjectQuantity(r *analysis.Result) string {
	baseline := ""
	switch s := r.Settings.(type) {
	case *analysis.Group:
		baseline = s.Baseline
	case *analysis.Contrast:
		baseline = s.Baseline
	case *analysis.Compare:
		return choose(r.Data.Samples == 0, "efficacy", "value")
	}
	return choose(baseline != "", "change from baseline", choose(render.OfScores(r), "score", "value"))
}

func withUnit(r *analysis.Result, quantity string) string {
	return quantity + " (" + render.StudyUnit(r) + ")"
}

func groupGraph(r *analysis.Result) *graph {
	return &graph{
		quantity: "mean " + subjectQuantity(r), unit: render.StudyUnit(r), labels: "how many subjects show the link on their own",
		label: func(e analysis.Edge) string { return fmt.Sprintf("%d/%d", deref(e.Count), e.Subjects) },
	}
}

func differenceGraph(r *analysis.Result) *graph {
	tested := map[[2]string]bool{}
	for _, d := range r.Differences {
		tested[[2]string{d.Source, d.Target}] = true
	}
	a, b := render.ConditionNames(r)
	return &graph{
		quantity: "difference " + a + " − " + b, unit: render.StudyUnit(r),
		tested: func(source, target string) bool { return tested[[2]string{source, target}] },
	}
}

// A groupTest is a tally or a difference, as figures need it.
type groupTest struct {
	source, target string
	start, end     int
	// value is what was tested, and interval its own.
	value, p             float64
	interval, subjects   []float64
	means                [2]float64
	significant, doubted bool
}

// groupTests also names the quantity that was tested. p is corrected, unless the test was not.
func groupTests(r *analysis.Result) (all []groupTest, quantity string) {
	corrected := !slices.Contains(option.Args(r.Settings), "--no-fdr")
	add := func(f groupTest, q float64, s *analysis.Spread) {
		if corrected {
			f.p = q
		}
		if s != nil {
			f.interval = s.Interval
			for _, v := range s.Values {
				f.subjects = append(f.subjects, *cmp.Or(v, new(math.NaN())))
			}
		}
		all = append(all, f)
	}
	quantity = withUnit(r, capitalised(subjectQuantity(r)))
	for _, t := range r.Tallies {
		f := groupTest{source: t.Source, target: t.Target, start: t.Start, end: t.End, value: t.Value, p: t.P, significant: t.Significant, doubted: t.Significant && t.Doubts != nil}
		if t.Correlation != nil {
			f.value, quantity = *t.Correlation, "Correlation with "+r.Settings.(*analysis.Group).Correlate
		} else if t.Spread == nil {
			f.value, quantity = 100*float64(t.Count)/float64(t.Subjects), "Subjects that show the link (%)"
		}
		add(f, t.Q, t.Spread)
	}
	for _, d := range r.Differences {
		add(groupTest{source: d.Source, target: d.Target, start: d.Start, end: d.End, value: d.Difference, p: d.P, means: [2]float64{d.A, d.B}, significant: d.Significant}, d.Q, d.Spread)
	}
	if r.Differences != nil {
		a, b := render.ConditionNames(r)
		quantity = withUnit(r, a+" − "+b)
	}
	return all, quantity
}

func (f groupTest) name(r *analysis.Result) string {
	return nameOf(r, f.source, f.target, f.start, f.end)
}

// standsOut is above 0 for what is significant, and otherwise rises as p falls.
func (f groupTest) standsOut() float64 {
	if f.significant {
		return math.Abs(f.value)
	}
	return -f.p - 1e-6/(1+math.Abs(f.value))
}

func correctionKey(r *analysis.Result) string {
	return choose(slices.Contains(option.Args(r.Settings), "--no-fdr"), "P-values are not corrected over links.", "P-values are corrected for the number of tests.")
}

func studyTestsFigure(r *analysis.Result, _ *graph) *figure.Figure {
	tests, quantity := groupTests(r)
	var rows []figure.Test
	for _, f := range tests {
		rows = append(rows, figure.Test{Name: f.name(r), Note: pText(f.p), Value: f.value, Low: math.NaN(), Interval: f.interval, Significant: f.significant, Doubted: f.doubted})
	}
	f := testsFigure(rows, quantity, "what was tested of each link", "")
	f.Caption += when(!noSpread(r), " Lines are 95% intervals.") + " " + correctionKey(r)
	return f
}

func noSpread(r *analysis.Result) bool {
	return !slices.ContainsFunc(r.Tallies, func(t analysis.Tally) bool { return t.Spread != nil }) &&
		!slices.ContainsFunc(r.Differences, func(d analysis.Difference) bool { return d.Spread != nil })
}

func noCourse(r *analysis.Result) bool {
	tests, _ := groupTests(r)
	courses := testsByLink(tests)
	return noSpread(r) || len(courses[0]) < 4
}

// testsByLink gathers each link's windows.
func testsByLink(tests []groupTest) (links [][]groupTest) {
	index := map[[2]string]int{}
	for _, f := range tests {
		i, known := index[[2]string{f.source, f.target}]
		if !known {
			i = len(links)
			index[[2]string{f.source, f.target}], links = i, append(links, nil)
		}
		links[i] = append(links[i], f)
	}
	return links
}

func peak(link []groupTest) groupTest {
	return slices.MaxFunc(link, func(a, b groupTest) int { return cmp.Compare(a.standsOut(), b.standsOut()) })
}

// leadingLinks keeps the links that stand out most.
func leadingLinks(tests []groupTest, most int) (links [][]groupTest, footnote string) {
	return strongest(testsByLink(tests), most, func(link []groupTest) float64 { return peak(link).standsOut() }, "links")
}

// panelsFor is how many links get a panel: all that are significant, within limits.
func panelsFor(tests []groupTest) int {
	significant := slices.DeleteFunc(testsByLink(tests), func(link []groupTest) bool { return !peak(link).significant })
	return min(max(len(significant), 3), mostPanels)
}

const noSubjects = "This result does not hold each subject's value."

func studyCourseFigure(r *analysis.Result, _ *graph) *figure.Figure {
	tests, quantity := groupTests(r)
	if noSpread(r) || tests[0].end == 0 {
		return figure.Note(choose(noSpread(r), noSubjects, "This result has no windows."))
	}
	links, footnote := leadingLinks(tests, panelsFor(tests))
	var cover []float64
	for _, f := range slices.Concat(links...) {
		cover = append(cover, f.interval...)
	}
	times := clock(r.Data).Times()
	var panels []figure.Panel
	for _, link := range links {
		c := figure.Curve{Cover: cover, XTitle: "Time (" + times.Unit + ")", YTitle: quantity}
		slices.SortStableFunc(link, func(a, b groupTest) int { return a.start + a.end - b.start - b.end })
		for i, f := range link {
			ends := append(slices.Clone(f.interval), f.value, f.value)
			c.X, c.Y = append(c.X, times.At(float64(f.start+f.end)/2)), append(c.Y, f.value)
			c.Low, c.High = append(c.Low, ends[0]), append(c.High, ends[1])
			if f.significant {
				mark(&c, i, f.doubted)
			}
		}
		panels = append(panels, figure.Panel{Heading: arrow(link[0].source, link[0].target), Chart: c})
	}
	key := fmt.Sprintf("Bands are 95%% intervals over %s. Rings mark significant windows.", subjectsCounted(r)) + when(len(r.Doubts) > 0, " Crosses mark those in doubt.")
	return onPage(panels, 3, key+" "+footnote, "Each link's course across subjects, at the middle of each window. "+key)
}

func subjectsFigure(r *analysis.Result, _ *graph) *figure.Figure {
	if noSpread(r) {
		return figure.Note(noSubjects)
	}
	tests, quantity := groupTests(r)
	key := "Small dots are " + subjectsCounted(r) + ". " + when(tests[0].end > 0, "Each link is shown in its strongest window. ")
	if r.Differences == nil && r.Study.Numbers == nil {
		return stripsFigure(r, tests, quantity, key)
	}
	links, footnote := leadingLinks(tests, panelsFor(tests))
	var panels []figure.Panel
	for _, link := range links {
		panels = append(panels, figure.Panel{Heading: peak(link).name(r), Chart: subjectsChart(r, peak(link))})
	}
	key += when(r.Differences != nil, "Bars are means. The difference stands on the dashed line, with its 95% interval, and is filled if significant. ") + correctionKey(r)
	return onPage(panels, 3, key+" "+footnote, "Each subject's "+subjectQuantity(r)+". "+key)
}

func stripsFigure(r *analysis.Result, tests []groupTest, quantity, key string) *figure.Figure {
	links, footnote := leadingLinks(tests, mostRows/2)
	chart := figure.Strips{Title: quantity}
	for _, link := range links {
		f := peak(link)
		chart.Rows = append(chart.Rows, figure.Strip{
			Name: f.name(r), Note: pText(f.p) + when(f.doubted, ", in doubt"), Values: f.subjects, Mean: f.value, Interval: f.interval, Significant: f.significant,
		})
	}
	key += "Large dots are means, with 95% intervals, and are filled if significant. " + correctionKey(r)
	f := figure.Narrow(figure.Panel{Chart: chart}, key+" "+footnote)
	f.Caption = "Each subject's " + subjectQuantity(r) + ". " + key
	return f
}

func subjectsChart(r *analysis.Result, f groupTest) figure.Chart {
	title := withUnit(r, capitalised(subjectQuantity(r)))
	if s, ok := r.Settings.(*analysis.Group); ok {
		return figure.Scatter{X: r.Study.Numbers, Y: f.subjects, XTitle: s.Correlate, YTitle: title, Note: fmt.Sprintf("ρ = %s, %s", figure.Number(math.Round(100*f.value)/100), pText(f.p))}
	}
	a, b := r.Study.Conditions[0], r.Study.Conditions[1]
	return figure.Conditions{
		Names: [2]string{a.Name, b.Name}, Values: [2][]float64{f.subjects[:a.Subjects], f.subjects[a.Subjects:]}, Means: f.means, Interval: f.interval,
		Paired: r.Settings.(*analysis.Contrast).Paired, Significant: f.significant, Title: title, Note: pText(f.p),
	}
}
