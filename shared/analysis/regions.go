package analysis

import (
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/series"
)

// nodes are the processes, and after them the regions.
type nodes struct {
	names   []string
	regions [][]int
}

// nodes reads regions as name=a+b.
func (s *setup) nodes(texts []string) (nodes, error) {
	n := nodes{names: slices.Clone(s.data.Names)}
	for _, text := range texts {
		name, list, _ := strings.Cut(text, "=")
		if name == "" || list == "" {
			return n, fault.Inputf("--regions: %q is not a name and its processes, as in front=F3+F4", text)
		}
		if slices.Contains(n.names, name) {
			return n, fault.Inputf("--regions: there is already a process or region named %q; choose another name", name)
		}
		members, err := s.processes("regions", s.splitMembers(list))
		if err != nil {
			return n, err
		}
		if i := slices.IndexFunc(members, n.inRegion); i >= 0 {
			return n, fault.Inputf("--regions: %q is in two regions, which would then share a signal; keep it in one", n.names[members[i]])
		}
		n.names, n.regions = append(n.names, name), append(n.regions, members)
	}
	return n, nil
}

// splitMembers splits at each + that is not part of a process's name.
func (s *setup) splitMembers(list string) (names []string) {
	for parts := strings.Split(list, "+"); len(parts) > 0; {
		n := len(parts)
		for n > 1 && !slices.Contains(s.data.Names, strings.Join(parts[:n], "+")) {
			n--
		}
		names, parts = append(names, strings.Join(parts[:n], "+")), parts[n:]
	}
	return names
}

func (n nodes) inRegion(process int) bool {
	return slices.ContainsFunc(n.regions, func(members []int) bool { return slices.Contains(members, process) })
}

// all lists the regions, and the processes that are in none.
func (n nodes) all() (all []int) {
	for node := range n.names {
		if !n.inRegion(node) {
			all = append(all, node)
		}
	}
	return all
}

// find returns the nodes that a flag names, or all if it names none.
func (n nodes) find(s *setup, flag string, names []string) (found []int, err error) {
	if len(names) == 0 {
		return n.all(), nil
	}
	isRegion := func(name string) bool { return slices.Index(n.names, name) >= len(s.data.Names) }
	if processes := slices.DeleteFunc(slices.Clone(names), isRegion); len(processes) > 0 {
		found, err = s.processes(flag, processes)
	}
	if i := slices.IndexFunc(found, n.inRegion); i >= 0 {
		return nil, fault.Inputf("--%s: %q is part of a region; name the region", flag, n.names[found[i]])
	}
	for node := len(s.data.Names); node < len(n.names); node++ {
		if slices.Contains(names, n.names[node]) {
			found = append(found, node)
		}
	}
	return found, err
}

func (n nodes) named(some []int) []string {
	names := make([]string, len(some))
	for i, node := range some {
		names[i] = n.names[node]
	}
	return names
}

// members returns the processes of some nodes.
func (n nodes) members(some ...int) (processes []int) {
	for _, node := range some {
		if region := node - len(n.names) + len(n.regions); region >= 0 {
			processes = append(processes, n.regions[region]...)
		} else {
			processes = append(processes, node)
		}
	}
	return processes
}

func (n nodes) expand(vars []lagged.Var) []lagged.Var {
	if n.regions == nil {
		return vars
	}
	var all []lagged.Var
	for _, v := range vars {
		for _, p := range n.members(v.Process) {
			all = append(all, lagged.Var{Process: p, Lag: v.Lag})
		}
	}
	return all
}

func (n nodes) present(node int) []lagged.Var { return n.expand([]lagged.Var{{Process: node}}) }

// shown returns the nodes as a result lists them, or nil without regions. A region lies at the middle of its sensors.
func (n nodes) shown(s *setup) *shownNodes {
	if n.regions == nil {
		return nil
	}
	shown := &shownNodes{names: n.named(n.all()), positions: map[string]series.Position{}}
	for _, node := range n.all() {
		var sum series.Position
		var count float64
		for _, name := range n.named(n.members(node)) {
			if at, known := s.data.Positions[name]; known {
				sum.X, sum.Y, count = sum.X+at.X, sum.Y+at.Y, count+1
			}
		}
		if count > 0 {
			shown.positions[n.names[node]] = series.Position{X: sum.X / count, Y: sum.Y / count}
		}
	}
	return shown
}

type shownNodes struct {
	names     []string
	positions map[string]series.Position
}
