package export

import "slices"

// Views lists the names of all analyses' figures.
func Views() (names []string) {
	for _, k := range kinds {
		for _, v := range k.views {
			names = append(names, v.name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
