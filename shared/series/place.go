package series

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/internal/base/fault"
)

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

func (d *Data) validatePlaces() error {
	units := []string{"day", "business day", "week", "month", "quarter", "year"}
	if d.Step != nil && (d.Step.Count < 1 || !slices.Contains(units, d.Step.Unit)) {
		return fault.Inputf("a step of %d × %q is not possible", d.Step.Count, d.Step.Unit)
	}
	for name, p := range d.Positions {
		if !(math.Hypot(p.X, p.Y) < 1e6) {
			return fault.Inputf("the position of %q is not possible", name)
		}
	}
	return nil
}
