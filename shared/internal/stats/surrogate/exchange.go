package surrogate

import (
	"fmt"
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// classes are sets of pieces that may take each other's places.
type classes [][]piece

// orderings is the number of ways to arrange the pieces, the data's own included.
func (c classes) orderings() float64 {
	ways := 1.0
	for _, class := range c {
		ways *= math.Round(math.Gamma(float64(len(class) + 1)))
	}
	return ways
}

// sameRows groups the trials that cover the same samples.
func sameRows(rows *lagged.Rows) classes {
	var all classes
	index, whole := map[string]int{}, pieces(rows, rows.Len)
	for i, t := range rows.ByTrial() {
		var cover []byte
		for _, run := range t.Runs {
			cover = fmt.Append(cover, run.Start, run.Len, ",")
		}
		if _, ok := index[string(cover)]; !ok {
			index[string(cover)], all = len(all), append(all, nil)
		}
		all[index[string(cover)]] = append(all[index[string(cover)]], whole[i])
	}
	return all
}

// EnoughTrials reports whether exchanging trials makes a good null: their
// orderings far outnumber the surrogates, and few rows stay in place.
func EnoughTrials(rows *lagged.Rows, wanted int) bool {
	c, still := sameRows(rows), 0
	for _, class := range c {
		still += class[0].len // on average, one trial of a class keeps its place
	}
	return c.orderings() >= 100*float64(wanted) && float64(still) <= mostStill*float64(rows.Len)
}

// TrialsFor returns the fewest trials whose orderings can give a p-value of alpha.
func TrialsFor(alpha float64) int {
	trials := 1
	for ways := 1.0; 1/ways > alpha; ways *= float64(trials) {
		trials++
	}
	return trials
}

// fewestOrderings is what a fitted tail needs, and a p-value of 0.05.
const fewestOrderings = 20

func newTrials(rows *lagged.Rows, s Settings) (*Null, error) {
	c := sameRows(rows)
	if c.orderings() < fewestOrderings {
		most := len(slices.MaxFunc(c, func(a, b []piece) int { return len(a) - len(b) }))
		return nil, fault.Inputf("--null trials needs at least %d trials that cover the same samples, and finds %d; use --null shift, or a --window that more trials cover",
			TrialsFor(1.0/fewestOrderings), most)
	}
	return c.null(true, rows.Len, s), nil
}

func newBlock(rows *lagged.Rows, s Settings) (*Null, error) {
	var c classes
	for _, p := range pieces(rows, s.Block) {
		if p.trial == len(c) {
			c = append(c, nil)
		}
		c[p.trial] = append(c[p.trial], p)
	}
	if c.orderings() < fewestOrderings {
		return nil, fault.Inputf("--block %d leaves too few blocks to reorder in %d samples; make it shorter", s.Block, rows.Len)
	}
	return c.null(false, rows.Len, s), nil
}

// arrange returns the classes in the random order that key names.
func (c classes) arrange(key random.Key) classes {
	arranged := make(classes, len(c))
	for i, class := range c {
		arranged[i] = slices.Clone(class)
		random.Shuffle(key.Sub(i), arranged[i])
	}
	return arranged
}

// keys names distinct arrangements other than the data's own.
func (c classes) keys(s Settings) []random.Key {
	ways := c.orderings()
	keys := make([]random.Key, 0, int(min(float64(s.Wanted), ways-1)))
	seen := map[string]bool{fmt.Sprint(c): true}
	for draw := 0; len(keys) < cap(keys); draw++ {
		key := s.Key.Sub(draw)
		// Among very many orderings, repeats are too rare to look for.
		if ways < 1e12 {
			name := fmt.Sprint(c.arrange(key))
			if seen[name] {
				continue
			}
			seen[name] = true
		}
		keys = append(keys, key)
	}
	return keys
}

func (c classes) null(wholeTrials bool, rows int, s Settings) *Null {
	keys := c.keys(s)
	return &Null{Count: len(keys), Rows: rows, move: func(surrogate int, rows []int32) {
		for i, class := range c.arrange(keys[surrogate]) {
			// Trials of a class are equally long, and a trial's blocks adjoin.
			at := c[i][0].first
			for j, p := range class {
				if wholeTrials {
					at = c[i][j].first
				}
				count(rows[at:][:p.len], p.first)
				at += p.len
			}
		}
	}}
}
