package analysis

import "github.com/headwater-net/headwater/shared/internal/stats/prepare"

// diagnose groups the processes by what they need, and finds a factor of
// decimation that suits all those that are oversampled.
func (s *setup) diagnose(processes []int, maxLag int) (trending, drifting, swelling, slow []int, factor int) {
	for _, p := range processes {
		d := prepare.Diagnose(s.data, p, maxLag)
		switch {
		case d.Trends:
			trending = append(trending, p)
		case d.Drifts:
			drifting = append(drifting, p)
		case d.Swells:
			swelling = append(swelling, p)
		}
		if d.Decimate > 0 {
			if slow = append(slow, p); factor == 0 || d.Decimate < factor {
				factor = d.Decimate
			}
		}
	}
	return trending, drifting, swelling, slow, factor
}

// advise warns of continuous processes that are oversampled for lags of up to
// maxLag (0 for any) and, if the method assumes that they are stationary, of
// those that are far from it. Each warning names its remedy.
func (s *setup) advise(c *Common, processes []int, maxLag int, stationary bool) {
	trending, drifting, swelling, slow, factor := s.diagnose(processes, maxLag)
	if stationary && trending != nil {
		s.Warnf("%s: the signal follows a trend (it is not stationary), so links may be false or missed; remove it with --detrend", quoted(s.names(trending)))
	}
	if stationary && drifting != nil {
		remedy := "analyse its differences instead, with --difference"
		if c.Difference {
			remedy = "keep a steady stretch with --span"
		}
		s.Warnf("%s: the signal drifts like a random walk (it is not stationary), so false links are more likely than alpha says; %s", quoted(s.names(drifting)), remedy)
	}
	if stationary && swelling != nil {
		s.Warnf("%s: the signal's spread differs over five times between parts of the recording (it is not stationary), so links may be false or missed; "+
			"keep a steady stretch with --span", quoted(s.names(swelling)))
	}
	if slow != nil {
		s.Warnf("%s: the signal hardly changes within the longest lag of %d (it is oversampled), so slower links are out of reach; "+
			"try --decimate %d, or longer lags", quoted(s.names(slow)), maxLag, factor*max(1, c.Decimate))
	}
}
