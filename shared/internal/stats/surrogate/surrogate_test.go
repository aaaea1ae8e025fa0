package surrogate

import (
	"fmt"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

func trialsOf(lengths ...int) *lagged.Rows {
	rows := new(lagged.Rows)
	for trial, n := range lengths {
		rows.Runs, rows.Len = append(rows.Runs, lagged.Run{Trial: trial, Len: n}), rows.Len+n
	}
	return rows
}

// maps returns all of a null's maps, having checked that they are distinct permutations.
func maps(t *testing.T, null *Null, err error) (all [][]int32) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	identity := make([]int32, null.Rows)
	count(identity, 0)
	seen := map[string]bool{fmt.Sprint(identity): true}
	for s := 1; s <= null.Count; s++ {
		m := null.Map(s, nil)
		if !slices.Equal(slices.Sorted(slices.Values(m)), identity) || seen[fmt.Sprint(m)] {
			t.Fatalf("surrogate %d is a repeat or no permutation: %v", s, m)
		}
		seen[fmt.Sprint(m)], all = true, append(all, m)
	}
	return all
}

func TestNearShiftsFillTheGapAboveTheLongestLag(t *testing.T) {
	null, _ := New(Shift, trialsOf(100), Settings{Wanted: 200, Lag: 5})
	var shifts []int
	for s := range null.Count + null.CloseShifts {
		shifts = append(shifts, int(null.Map(s+1, nil)[0]))
	}
	slices.Sort(shifts)
	if len(slices.Compact(shifts)) != 89 || shifts[0] != 6 || shifts[88] != 94 || null.CloseShiftShare != 38.0/28/61 {
		t.Errorf("got shifts %v, each %g", shifts, null.CloseShiftShare)
	}
}

func TestShiftsAreLongAndNeverRepeat(t *testing.T) {
	for lag, least := range map[int]int32{5: 20, 30: 31} {
		null, err := New(Shift, trialsOf(100, 90), Settings{Wanted: 200, Lag: lag})
		all := maps(t, null, err)
		if want := 100 - 2*int(least) + 1; len(all) != want {
			t.Errorf("lag %d: %d shifts, want %d", lag, len(all), want)
		}
		for _, m := range all {
			for _, trial := range [][2]int32{{0, 100}, {100, 90}} {
				first, n := trial[0], trial[1]
				by := m[first] - first
				if by < least || by > n-least || m[first+n-1] != first+by-1 {
					t.Fatalf("lag %d: a trial of %d is rotated by %d: %v", lag, n, by, m)
				}
			}
		}
	}
	if _, err := New(Shift, trialsOf(58), Settings{Wanted: 200}); err == nil {
		t.Error("19 shifts were accepted")
	}
}

func TestOnlyLikeTrialsAreExchanged(t *testing.T) {
	null, err := New(Trials, trialsOf(3, 2, 3, 3, 2, 3), Settings{Wanted: 200})
	all := maps(t, null, err)
	if len(all) != 24*2-1 {
		t.Errorf("%d surrogates, want all 47", len(all))
	}
	for _, m := range all {
		if !slices.Contains([]int32{3, 11}, m[3]) || m[4] != m[3]+1 || !slices.Contains([]int32{0, 5, 8, 13}, m[5]) || m[7] != m[5]+2 {
			t.Fatalf("a trial was broken up, or swapped with an unlike one: %v", m)
		}
	}
	for want, rows := range map[bool][]*lagged.Rows{
		true:  {trialsOf(slices.Repeat([]int{9}, 8)...), trialsOf(slices.Repeat([]int{9, 8}, 6)...)},
		false: {trialsOf(slices.Repeat([]int{9}, 7)...), trialsOf(append(slices.Repeat([]int{9}, 10), 500)...)},
	} {
		for _, r := range rows {
			if EnoughTrials(r, 200) != want {
				t.Errorf("%v: enough is not %v", r.Runs, want)
			}
		}
	}
}

func TestRowsStayWhereTheyBelong(t *testing.T) {
	z := make([]float32, 93)
	for i := range z {
		z[i] = float32(i * 37 % 93)
	}
	for name, holds := range map[string]func(m []int32, i int32) bool{
		Shuffle:     func(m []int32, i int32) bool { return (m[i] < 50) == (i < 50) },
		Local:       func(m []int32, i int32) bool { return m[i]/10 == i/10 },
		Block:       func(m []int32, i int32) bool { return (m[i] < 50) == (i < 50) && (m[i]%10 == 0 || m[i] == m[i-1]+1) },
		Conditional: func(m []int32, i int32) bool { return max(z[i]-z[m[i]], z[m[i]]-z[i]) <= 10 },
	} {
		s := Settings{Wanted: 50, Block: 10}
		null, err := New(name, trialsOf(50, 43), s)
		if name == Conditional {
			null, err = swapNeighbours(t.Context(), [][]float32{z}, 93, s)
		}
		for _, m := range maps(t, null, err) {
			for i := range int32(93) {
				if !holds(m, i) {
					t.Fatalf("%s moved row %d to %d", name, m[i], i)
				}
			}
		}
	}
}
