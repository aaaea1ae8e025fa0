package analysis

// Study describes the subjects behind a result of group or compare.
type Study struct {
	Subjects []string `json:"subjects"`
}
