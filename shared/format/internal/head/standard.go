package head

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/series"
)

var (
	// rows counts tenths of the way from nasion to inion, from the vertex forwards.
	rows = map[string]float64{"af": 3, "f": 2, "fc": 1, "ft": 1, "c": 0, "t": 0, "cp": -1, "tp": -1, "p": -2, "po": -3}
	// others are off that grid, as radius and bearing.
	others = map[string][2]float64{
		"fpz": {ring, 0}, "fp1": {ring, -18}, "fp2": {ring, 18}, "oz": {ring, 180}, "o1": {ring, -162}, "o2": {ring, 162},
		"nz": {1, 0}, "iz": {1, 180}, "o9": {1, -162}, "o10": {1, 162},
	}
	ears     = map[string]float64{"a1": -90, "a2": 90, "m1": -112, "m2": 112}
	oldNames = map[string]string{"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
	gridName = regexp.MustCompile(`^([a-z]{1,2}?)(z|[1-9]|10)$`)
)

// Standard places the sensors that are named after the 10-20 or the 10-10 system,
// also as in "EEG Fp1-REF" or "Cz..". A bipolar channel lies between its electrodes.
func Standard(names []string) Places {
	places := Places{}
	for _, name := range names {
		first, second, _ := strings.Cut(strings.TrimPrefix(strings.ToLower(name), "eeg"), "-")
		first, second = strings.Trim(first, " ._"), strings.Trim(second, " ._")
		if bearing, ok := ears[first]; ok {
			places.add(name, 1.1, bearing)
		} else if place, ok := electrode(first); ok {
			if other, bipolar := electrode(second); bipolar {
				place = between(place, other, 0.5)
			}
			places[name] = rounded(place)
		}
	}
	return places
}

// electrode divides each row evenly between the midline and the ring.
func electrode(name string) (series.Position, bool) {
	if modern, ok := oldNames[name]; ok {
		name = modern
	}
	if p, ok := others[name]; ok {
		return polar(p[0], p[1]), true
	}
	parts := gridName.FindStringSubmatch(name)
	if parts == nil {
		return series.Position{}, false
	}
	row, ok := rows[parts[1]]
	number, _ := strconv.Atoi(parts[2]) // z is 0
	bearing, column := 90-18*row, (number+1)/2
	if number%2 == 1 {
		bearing = -bearing
	}
	if column == 5 {
		return polar(1, bearing), ok
	}
	return between(series.Position{Y: row * ring / 4}, polar(ring, bearing), float64(column)/4), ok
}

func between(a, b series.Position, share float64) series.Position {
	return series.Position{X: a.X + share*(b.X-a.X), Y: a.Y + share*(b.Y-a.Y)}
}
