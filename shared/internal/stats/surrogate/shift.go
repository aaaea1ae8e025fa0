package surrogate

import (
	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/random"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

const (
	leastShift   = 20
	fewestShifts = 20
	// A null that leaves more than this share of the rows in place is too like the data.
	mostStill = 0.2
)

// newShift rotates the rows of each trial. Neighbouring shifts are alike, so
// drawing one twice would make a rare value look rarer still: none repeats in
// the longest trial, which sets their number.
func newShift(rows *lagged.Rows, s Settings) (*Null, error) {
	least := max(leastShift, s.Lag+1)
	trials := pieces(rows, rows.Len)
	offsets := make([][]int32, len(trials))
	longest, still := 0, 0
	for i, t := range trials {
		longest = max(longest, t.len)
		shifts := t.len - 2*least + 1
		if shifts < 1 {
			still += t.len
			continue
		}
		all := make([]int32, shifts)
		count(all, least)
		random.Shuffle(s.Key.Sub(i), all)
		offsets[i] = append(offsets[i], all[:min(shifts, s.Wanted)]...)
	}
	shifts := longest - 2*least + 1
	if shifts < fewestShifts || float64(still) > mostStill*float64(rows.Len) {
		return nil, fault.Inputf("too few samples to shift in time: %d shifts of at least %d samples need %d usable samples in a trial, and the mean here is %d; "+
			"record more, shorten the lags, or choose --null trials (many trials of one length) or --null shuffle (signals without memory)",
			fewestShifts, least, 2*least+fewestShifts-1, rows.Len/len(trials))
	}
	null := &Null{Count: min(shifts, s.Wanted), Rows: rows.Len}
	// Several trials are hardly ever all near at once.
	for by := s.Lag + 1; by < least && len(trials) == 1; by++ {
		offsets[0], null.CloseShifts = append(offsets[0], int32(by), int32(longest-by)), null.CloseShifts+2
	}
	// They stand also for the shifts within the longest lag, which would keep a true link whole.
	null.CloseShiftShare = float64(2*(least-1)) / float64(max(null.CloseShifts, 1)*shifts)
	null.move = func(surrogate int, rows []int32) {
		for i, t := range trials {
			if offsets[i] != nil {
				by := int(offsets[i][surrogate%len(offsets[i])])
				count(t.of(rows)[:t.len-by], t.first+by)
				count(t.of(rows)[t.len-by:], t.first)
			}
		}
	}
	return null, nil
}
