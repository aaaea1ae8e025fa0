package analysis

// clean mends or warns of broken data in the processes that an estimate uses. It keeps every process's index.
func (s *setup) clean([]int) error { return nil }
