package ensemble

import (
	"cmp"
	"slices"
)

// Edge is a significant link between two processes.
type Edge struct {
	Source, Target, Delay int
	Value                 float64
}

// The ways in which a link can be explained by others.
const (
	Cascade     = "cascade"
	CommonDrive = "common_drive"
)

// Explanation says how other links account for one. It is zero if none do.
type Explanation struct {
	Kind string
	// Via has the processes along a cascade, or the common driver.
	Via []int
}

// Explain finds, for each edge, other edges whose delays add up to its own within
// tolerance. In a triangle a → b → c, a → c whose delays add up, either a → c is
// a cascade or b → c is a common drive, and delays cannot tell which. Information
// only fades along a path, so the weaker of the two links into c is the one marked.
// The weakest go first, and a marked edge explains no later one, so no two explain each other.
func Explain(edges []Edge, tolerance int) []Explanation {
	out, order := map[int][]Edge{}, make([]int, len(edges))
	for i, e := range edges {
		out[e.Source], order[i] = append(out[e.Source], e), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(edges[a].Value, edges[b].Value) })
	standing, explanations := slices.Clone(edges), make([]Explanation, len(edges))
	for _, i := range order {
		e := edges[i]
		if via := cascade(out, e, tolerance); via != nil {
			explanations[i] = Explanation{Cascade, via}
		} else if via := commonDrive(standing, out, e, tolerance); via != nil {
			explanations[i] = Explanation{CommonDrive, via}
		} else {
			continue
		}
		marked := func(other Edge) bool { return other == e }
		standing, out[e.Source] = slices.DeleteFunc(standing, marked), slices.DeleteFunc(out[e.Source], marked)
	}
	return explanations
}

// cascade searches breadth first over (process, delay so far), for the path of fewest links.
func cascade(out map[int][]Edge, e Edge, tolerance int) []int {
	type arrival struct{ process, delay int }
	via := map[arrival][]int{}
	for queue := []arrival{{e.Source, 0}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		for _, step := range out[at.process] {
			next := arrival{step.Target, at.delay + step.Delay}
			switch {
			case next.delay > e.Delay+tolerance:
			case step.Target == e.Target:
				if step.Value > e.Value && next.delay >= e.Delay-tolerance {
					return via[at]
				}
			case step.Target != e.Source && via[next] == nil && !slices.Contains(via[at], step.Target):
				via[next], queue = append(slices.Clone(via[at]), step.Target), append(queue, next)
			}
		}
	}
	return nil
}

func commonDrive(edges []Edge, out map[int][]Edge, e Edge, tolerance int) []int {
	for _, early := range edges {
		if early.Target != e.Source {
			continue
		}
		for _, late := range out[early.Source] {
			if off := late.Delay - early.Delay - e.Delay; late.Target == e.Target && late.Value > e.Value && max(off, -off) <= tolerance {
				return []int{early.Source}
			}
		}
	}
	return nil
}
