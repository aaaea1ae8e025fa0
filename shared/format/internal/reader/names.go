package reader

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/series"
)

// Distinct names the nameless x1, x2, … by position, and tells repeated names
// apart by a suffix: Fz, Fz_2.
func (f *File) Distinct(names []string) []string {
	out := slices.Clone(names)
	taken := make(map[string]bool, len(names))
	for _, name := range names {
		taken[name] = true
	}
	count := make(map[string]int, len(names))
	var renamed []string
	for i, name := range names {
		if name == "" {
			if name = "x" + strconv.Itoa(i+1); taken[name] {
				count[name] = max(count[name], 1)
			}
		}
		count[name]++
		out[i] = name
		for count[name] > 1 && taken[out[i]] {
			if out[i] = name + "_" + strconv.Itoa(count[name]); taken[out[i]] {
				count[name]++
			}
		}
		if taken[out[i]] = true; out[i] != name {
			renamed = append(renamed, out[i])
		}
	}
	if renamed != nil {
		f.Warnf("names are repeated; the later ones are now %s", List(renamed))
	}
	return out
}

// Wanted returns the indices of the processes asked for, or of all.
func (f *File) Wanted(names []string) ([]int, error) {
	if len(f.Processes) == 0 {
		all := make([]int, len(names))
		for i := range all {
			all[i] = i
		}
		return all, nil
	}
	var wanted []int
	for _, name := range f.Processes {
		i, err := (&series.Data{Names: names}).Index(name)
		if err != nil {
			return nil, f.Errorf("%w", err)
		}
		if !slices.Contains(wanted, i) {
			wanted = append(wanted, i)
		}
	}
	return wanted, nil
}

// List joins items for a message, and shortens a long list.
func List(items []string) string {
	const most = 12
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// Count spells "1 row" or "2 rows".
func Count(n int, noun string) string {
	if n != 1 {
		if strings.HasSuffix(noun, "s") {
			noun += "e"
		}
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Natural orders names as people do: unit2 before unit10.
func Natural(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	for a != "" && b != "" {
		i, j := digits(a), digits(b)
		if i == 0 || j == 0 {
			i, j = 1, 1
		}
		x, y := strings.TrimLeft(a[:i], "0"), strings.TrimLeft(b[:j], "0")
		if c := cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)); c != 0 {
			return c
		}
		a, b = a[i:], b[j:]
	}
	return cmp.Compare(len(a), len(b))
}

// WantedFit is Wanted for a recording that marks some channels as stimulus or bad ones, which are read only if asked for.
func (f *File) WantedFit(names []string, isUnfit func(i int) bool) ([]int, error) {
	wanted, err := f.Wanted(names)
	if err != nil || len(f.Processes) > 0 {
		return wanted, err
	}
	var left []string
	for i, name := range names {
		if isUnfit(i) {
			left = append(left, name)
		}
	}
	if len(left) == len(names) {
		return nil, f.Errorf("every channel is a stimulus channel or marked bad; name some with --processes")
	}
	if left != nil {
		f.Notef("left out the stimulus and bad channels: %s", List(left))
	}
	return slices.DeleteFunc(wanted, isUnfit), nil
}
