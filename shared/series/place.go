package series

// Position is where a sensor lies on a head seen from above, nose up. The outline
// through the nasion and the ears is the unit circle; X grows to the right.
type Position struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Step is the time between samples on a calendar, such as 1 month.
type Step struct {
	Count int `json:"count"`
	// Unit is "day", "business day", "week", "month", "quarter" or "year".
	Unit string `json:"unit"`
}
