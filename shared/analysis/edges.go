package analysis

// Edge is a link of any analysis, as graphs, matrices and tables show it.
type Edge struct {
	Link
}

// edges lists what a finished result found. It is nil for an outline.
func (r *Result) edges() []Edge { return nil }
