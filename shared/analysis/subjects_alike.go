package analysis

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
)

// An aspect is a part of the method that changes what a link's value means.
type aspect struct {
	name  string
	flags []string
}

// aspects leaves out what is fitted to each recording, such as its null, Theiler
// window and embedding, and what only says which of its samples were used.
func aspects() []aspect {
	var preparation []string
	for _, o := range option.Describe(new(Preparation)) {
		if o.Name != "span" {
			preparation = append(preparation, o.Name)
		}
	}
	return []aspect{
		{"estimator", []string{"estimator", "k", "scale"}},
		{"measure", []string{"measure", "bivariate", "given", "volume-conduction", "regions"}},
		{"lags", []string{"min-lag", "max-lag", "max-target-lag", "lag-step", "reach", "delays", "target-history", "source-history"}},
		{"preparation", preparation},
	}
}

// automatic reports whether a flag's value followed from the recording, and was not asked for.
func automatic(r *Result, flag string) bool {
	switch flag {
	case "estimator", "k":
		return slices.ContainsFunc(r.Decisions, func(d Decision) bool { return d.Rule == rules.FewValues.Name })
	case "reach":
		// Lags are extended only under some nulls.
		s, ok := r.Settings.(*Infer)
		return ok && s.Reach == 0
	}
	return false
}

// methodDifferences returns the values of each flag that varies among subjects,
// and a phrase for each that no automatic rule accounts for.
func methodDifferences(subjects []Subject) (varied map[string][]string, differences []string) {
	varied = map[string][]string{}
	var texts []map[string]string
	for _, s := range subjects {
		texts = append(texts, option.Texts(s.Result.Settings))
	}
	for _, a := range aspects() {
		for _, flag := range a.flags {
			var values []string
			var chosen []int
			for i, s := range subjects {
				if !slices.Contains(values, texts[i][flag]) {
					values = append(values, texts[i][flag])
				}
				if !automatic(s.Result, flag) {
					chosen = append(chosen, i)
				}
			}
			if len(values) > 1 {
				varied[flag] = values
			}
			if odd := slices.IndexFunc(chosen, func(i int) bool { return texts[i][flag] != texts[chosen[0]][flag] }); odd >= 0 {
				i, j := chosen[0], chosen[odd]
				differences = append(differences, fmt.Sprintf("%s (--%s is %s in %s and %s in %s)",
					a.name, flag, texts[i][flag], subjects[i].Name, texts[j][flag], subjects[j].Name))
				break
			}
		}
	}
	return varied, differences
}

// matching refuses what no flag can set side by side.
func matching(s, first Subject) error {
	r, f := s.Result, first.Result
	switch {
	case r == nil || r.Settings == nil || r.Analysis == "group" || r.Targets == nil && r.Windows == nil:
		return fault.Inputf("%s is not one subject's whole network; use a result of infer, ensemble or spikes, and merge shards first", s.Name)
	case r.Analysis != f.Analysis:
		return fault.Inputf("%s is a result of %s, and %s of %s", first.Name, f.Analysis, s.Name, r.Analysis)
	}
	return nil
}

func matchingClock(s, first Subject) error {
	r, f := s.Result, first.Result
	if sameClock(r.Data, f.Data) || r.Windows == nil && sameClock(Shape{Rate: r.Data.Rate}, Shape{Rate: f.Data.Rate}) {
		return nil
	}
	return fault.Inputf("%s is sampled at %g Hz from %g s, and %s at %g Hz from %g s, so their samples mean different times",
		first.Name, f.Data.Rate, f.Data.Start, s.Name, r.Data.Rate, r.Data.Start)
}

// sameClock allows for rates that were worked out from rounded times.
func sameClock(a, b Shape) bool {
	return math.Abs(a.Rate-b.Rate) <= 1e-4*a.Rate && math.Abs(a.Start-b.Start)*a.Rate < 0.5
}

func sameWindows(a, b []Window) bool {
	return slices.EqualFunc(a, b, func(a, b Window) bool { return a.Start == b.Start && a.End == b.End })
}

// windowsAgree lets infer slide further along the longer of two recordings.
func windowsAgree(a, b *Result) bool {
	shared := min(len(a.Windows), len(b.Windows))
	if a.Analysis == "infer" && shared > 0 {
		return sameWindows(a.Windows[:shared], b.Windows[:shared])
	}
	return sameWindows(a.Windows, b.Windows)
}

// distinct refuses one recording given as several subjects. It may stand on both
// sides of a contrast if it was analysed in other windows or by another method.
func distinct(sides [][]Subject, mixed bool) (onBothSides bool, err error) {
	type sighting struct {
		Subject
		side int
	}
	results, recordings := map[string]Subject{}, map[string]sighting{}
	for side, subjects := range sides {
		for _, s := range subjects {
			r := *s.Result
			r.Run = RunInfo{}
			text, err := json.Marshal(r)
			if err != nil {
				return false, fmt.Errorf("%s: %w", s.Name, err)
			}
			if twin, seen := results[string(text)]; seen {
				return false, fault.Inputf("%s and %s hold the same result, of one recording; each subject may count once", twin.Name, s.Name)
			}
			if twin, seen := recordings[r.Data.Digest]; seen && r.Data.Digest != "" {
				if twin.side == side || !mixed && sameSamples(twin.Result, s.Result) {
					return false, fault.Inputf("%s and %s are results of the same recording; each subject may count once", twin.Name, s.Name)
				}
				onBothSides = true
			}
			results[string(text)], recordings[r.Data.Digest] = s, sighting{s, side}
		}
	}
	return onBothSides, nil
}

// sameSamples reports whether two results of one recording are of the same stretch of it.
func sameSamples(a, b *Result) bool {
	return sameWindows(a.Windows, b.Windows) && option.Texts(a.Settings)["window"] == option.Texts(b.Settings)["window"]
}
