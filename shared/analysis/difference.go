package analysis

// Difference is the test of one link between conditions A and B.
type Difference struct {
	Source string `json:"source"`
	Target string `json:"target"`
	// Start and End are the window, if there is one.
	Start int `json:"start,omitempty"`
	End   int `json:"end,omitempty"`
	// A and B are the link's value in each condition, and Difference is A − B.
	A          float64 `json:"a"`
	B          float64 `json:"b"`
	Difference float64 `json:"difference"`
	// LagA and LagB are its delay in each, within a subject.
	LagA int `json:"lag_a,omitempty"`
	LagB int `json:"lag_b,omitempty"`
	// P is two-sided, and Q is P corrected over links and windows.
	P           float64 `json:"p"`
	PFrom       string  `json:"p_from,omitempty"`
	Q           float64 `json:"q"`
	Significant bool    `json:"significant"`
	// Shortcut is set if the test stopped early.
	Shortcut *Shortcut `json:"shortcut,omitempty"`
	// FoundBy names the test that gave P, where there are several.
	FoundBy string `json:"found_by,omitempty"`
	// Spread is set between subjects.
	Spread *Spread `json:"spread,omitempty"`
}

func correctDifferences(all []Difference, alpha float64, noFDR bool) {
	for i, q := range adjusted(all, func(d Difference) float64 { return d.P }) {
		all[i].Q, all[i].Significant = q, passes(all[i].P, q, alpha, noFDR)
	}
}
