package analysis

import (
	"cmp"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/methods/network"
)

// Target is what the search found for one target of a network.
type Target struct {
	Name string `json:"name"`
	// Samples, Null and Surrogates say what its sources were tested on and against.
	Samples    int    `json:"samples"`
	Null       string `json:"null"`
	Surrogates int    `json:"surrogates"`
	// Past has the selected lags of its own past. Storage is the active
	// information storage in them, and StorageP the p-value of the first selected.
	Past     []int   `json:"past"`
	Storage  float64 `json:"storage"`
	StorageP float64 `json:"storage_p"`
	// P is that of the best of all candidate sources, and Q the same corrected over
	// targets.
	P float64 `json:"p"`
	Q float64 `json:"q"`
	// PFrom says how P was obtained, as in a Link.
	PFrom string `json:"p_from,omitempty"`
	// LongestLag is the longest that was searched.
	LongestLag int `json:"longest_lag,omitempty"`
	// Nearest is the source behind P, and Detectable about the value that a link needed to be found four times in five.
	Nearest    string  `json:"nearest,omitempty"`
	Detectable float64 `json:"detectable,omitempty"`
	// Beyond is a source that shows at a lag which was not searched.
	Beyond *Hint `json:"beyond,omitempty"`
	// Scores has an entry for every candidate source.
	Scores []Score `json:"scores,omitempty"`
	// Shortcut and StorageShortcut are set if the test behind P or StorageP stopped early.
	Shortcut        *Shortcut `json:"shortcut,omitempty"`
	StorageShortcut *Shortcut `json:"storage_shortcut,omitempty"`
	// Significant says that it has Sources and that they survive the correction.
	Significant bool       `json:"significant"`
	Sources     []Evidence `json:"sources"`
}

// Hint is a source at a lag.
type Hint struct {
	Source string `json:"source"`
	Lag    int    `json:"lag"`
}

// Evidence is a link with the reasons why it was selected.
type Evidence struct {
	Link
	// Given is what the link's value is conditioned on, as name:lag.
	Given []string `json:"given"`
	// Variables are the source's selected lags, from the strongest down.
	Variables []Variable `json:"variables"`
	// Null has evenly spaced quantiles of what the strongest variable's value was
	// tested against.
	Null []float64 `json:"null"`
	// Effect is the shape of a link between sampled signals, and Correlogram of one between spike trains.
	Effect      *Effect      `json:"effect,omitempty"`
	Correlogram *Correlogram `json:"correlogram,omitempty"`
	// Omnibus and OmnibusP are the joint test of the sources selected with this one.
	Omnibus  float64 `json:"omnibus"`
	OmnibusP float64 `json:"omnibus_p"`
	// Shortcut and OmnibusShortcut are set if the tests behind the variables' P or
	// OmnibusP stopped early.
	Shortcut        *Shortcut `json:"shortcut,omitempty"`
	OmnibusShortcut *Shortcut `json:"omnibus_shortcut,omitempty"`
}

// Variable is one lag of a source, with its value given all other selected variables.
type Variable struct {
	Lag   int     `json:"lag"`
	Value float64 `json:"value"`
	P     float64 `json:"p"`
}

func newTarget(names []string, target int, found *network.Found) *Target {
	t := &Target{
		Name: names[target], Past: []int{}, Storage: found.Storage, StorageP: found.StorageTest.P,
		P: found.First.P, PFrom: found.First.From(), Shortcut: shortcutOf(found.First), StorageShortcut: shortcutOf(found.StorageTest), Sources: []Evidence{},
	}
	if found.Rows != nil {
		t.LongestLag, t.Nearest, t.Detectable = found.LongestLag, names[found.Nearest.Process], max(found.Detectable, 0)
	}
	if v := found.Beyond; v != nil {
		t.Beyond = &Hint{names[v.Process], v.Lag}
	}
	for _, s := range found.Scores {
		t.Scores = append(t.Scores, Score{Source: names[s.Process], Lag: s.Lag, Value: s.Value})
	}
	for _, v := range found.Past {
		t.Past = append(t.Past, v.Lag)
	}
	slices.Sort(t.Past)
	for _, l := range found.Links {
		strongest := l.Variables[0]
		e := Evidence{
			Link:  Link{Source: names[l.Source], Target: t.Name, Lag: strongest.Lag, Value: l.Value, P: strongest.P, PFrom: strongest.From(), FoundBy: l.FoundBy, ValueFrom: l.ValueFrom},
			Given: spell(names, l.Given), Null: l.Null, Omnibus: l.Omnibus.Value, OmnibusP: l.Omnibus.P,
			Shortcut: shortcutOf(strongest.Outcome), OmnibusShortcut: shortcutOf(l.Omnibus),
		}
		for _, v := range l.Variables {
			e.Lags, e.Variables = append(e.Lags, v.Lag), append(e.Variables, Variable{v.Lag, v.Value, v.P})
		}
		slices.Sort(e.Lags)
		if l.MarginalLag {
			e.Marginal = []string{"lag"}
		}
		t.Sources = append(t.Sources, e)
	}
	return t
}

// concludeNetwork collects the targets, and the links of those that survive the
// control of the false discovery rate, if that is wanted.
func concludeNetwork(r *Result, parts []Part, units int, alpha float64, corrected bool) (err error) {
	if r.Targets, err = outcomes(parts, units, func(p Part) *Target { return p.Target }); err != nil {
		return err
	}
	noteShortcuts(r, r.Targets, "targets", func(t Target) *Shortcut {
		first := t.Shortcut
		for _, e := range t.Sources {
			first = cmp.Or(first, e.Shortcut, e.OmnibusShortcut)
		}
		return first
	})
	var from []string
	for _, t := range r.Targets {
		from = append(from, t.PFrom)
		for _, e := range t.Sources {
			from = append(from, e.PFrom)
		}
	}
	recordFit(r, from)
	for i, q := range adjusted(r.Targets, func(t Target) float64 { return t.P }) {
		t := &r.Targets[i]
		t.Q, t.Significant = q, len(t.Sources) > 0 && (q <= alpha || !corrected)
		t.Sources = slices.Clone(t.Sources) // the parts stay as they are
		if !corrected {
			q = 0
		}
		for j, e := range t.Sources {
			if network.MarginalLink(e.P, q, alpha, t.Surrogates) {
				t.Sources[j].Marginal = append([]string{"link"}, e.Marginal...)
			}
		}
	}
	r.Links = standingLinks(r.Targets)
	return nil
}

func standingLinks(targets []Target) []Link {
	links := []Link{}
	for _, t := range targets {
		for _, e := range t.Sources {
			if t.Significant {
				links = append(links, e.Link)
			}
		}
	}
	return links
}
