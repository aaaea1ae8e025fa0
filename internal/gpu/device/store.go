package device

import "errors"

// store shares out a queue's sets of buffers. A set keeps its buffers for the next
// piece while there is room, as making them may cost a round trip.
type store struct {
	Queue
	sizes [Sets]Sizes
	taken [Sets]bool
}

// held returns the bytes of all sets, and of those that are taken.
func (s *store) held() (all, taken int64) {
	for set, sizes := range s.sizes {
		total, _ := sizes.bytes()
		all += total
		if s.taken[set] {
			taken += total
		}
	}
	return all, taken
}

// take returns a free set that holds need. There must be one, and room for need
// within memory beside the sets that are taken.
func (s *store) take(need Sizes, memory int64) (int, error) {
	best, least := -1, int64(0)
	for set, sizes := range s.sizes {
		before, _ := sizes.bytes()
		after, _ := sizes.atLeast(need).bytes()
		if !s.taken[set] && (best < 0 || after-before < least) {
			best, least = set, after-before
		}
	}
	if all, _ := s.held(); all+least > memory {
		if err := s.freeSpare(); err != nil {
			return 0, err
		}
	}
	if err := s.resize(best, s.sizes[best].atLeast(need)); err != nil {
		return 0, err
	}
	s.taken[best] = true
	return best, nil
}

// resize leaves the set empty if it fails.
func (s *store) resize(set int, sizes Sizes) error {
	if sizes == s.sizes[set] {
		return nil
	}
	s.sizes[set] = Sizes{}
	if err := s.Resize(set, sizes); err != nil {
		_ = s.Resize(set, Sizes{}) // the first error says more
		return err
	}
	s.sizes[set] = sizes
	return nil
}

// freeSpare frees the sets that are not taken.
func (s *store) freeSpare() (err error) {
	for set, taken := range s.taken {
		if !taken {
			err = errors.Join(err, s.resize(set, Sizes{}))
		}
	}
	return err
}
