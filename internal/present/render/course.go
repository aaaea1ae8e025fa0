package render

import (
	"cmp"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
)

// A Course is one ordered pair through the windows, in the order of time.
type Course struct {
	Source, Target string
	Moments        []Moment
}

// A Moment is a pair in one window.
type Moment struct {
	Start, End int
	// Value is the pair's score, or in an ensemble analysis its Scan's value.
	Value float64
	Scan  *analysis.Scan
	// Edge is nil unless the pair is a link there.
	Edge *analysis.Edge
}

// EdgeFinder returns a function that gives a pair's edge in a window, or nil.
func EdgeFinder(r *analysis.Result) func(source, target string, start, end int) *analysis.Edge {
	type place struct {
		source, target string
		start, end     int
	}
	edges := map[place]*analysis.Edge{}
	for i, e := range r.Edges {
		edges[place{e.Source, e.Target, e.Start, e.End}] = &r.Edges[i]
	}
	return func(source, target string, start, end int) *analysis.Edge {
		return edges[place{source, target, start, end}]
	}
}

// Courses follows every tested pair of one recording through its windows.
func Courses(r *analysis.Result) (courses []Course) {
	edgeAt, index := EdgeFinder(r), map[[2]string]int{}
	add := func(source, target string, m Moment) {
		i, known := index[[2]string{source, target}]
		if !known {
			i, index[[2]string{source, target}] = len(courses), len(courses)
			courses = append(courses, Course{Source: source, Target: target})
		}
		m.Edge = edgeAt(source, target, m.Start, m.End)
		courses[i].Moments = append(courses[i].Moments, m)
	}
	byMiddle := func(a, b analysis.Window) int { return cmp.Compare(a.Start+a.End, b.Start+b.End) }
	for _, w := range slices.SortedStableFunc(slices.Values(r.Windows), byMiddle) {
		for i, s := range w.Scans {
			add(s.Source, s.Target, Moment{Start: w.Start, End: w.End, Value: s.Value, Scan: &w.Scans[i]})
		}
		for _, t := range w.Targets {
			for _, s := range t.Scores {
				add(s.Source, t.Name, Moment{Start: w.Start, End: w.End, Value: s.Value})
			}
		}
	}
	return courses
}

// CourseTable has a row for every pair in every window, significant or not.
func CourseTable(r *analysis.Result) Table {
	s := Clock(r.Data).Lags()
	header := []string{"source", "target", "start", "end", "value", "significant", "doubted", "unit", "start_time", "end_time", "time_unit"}
	return Table{header, func(yield func([]any) bool) {
		for _, c := range Courses(r) {
			for _, m := range c.Moments {
				doubted := m.Edge != nil && len(m.Edge.Doubts) > 0
				if !yield([]any{c.Source, c.Target, m.Start, m.End, m.Value, m.Edge != nil, doubted, "nats", s.timeCell(m.Start), s.timeCell(m.End), s.unitCell()}) {
					return
				}
			}
		}
	}}
}
