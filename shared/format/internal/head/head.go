// Package head places sensors on the outline of a head, from the ways in which
// files give their positions.
package head

import (
	"maps"
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/series"
)

// Places has the position of each sensor, by name.
type Places map[string]series.Position

// ring is the radius of the circle through Fpz, T7, Oz and T8. The 10-20 system
// puts it at four fifths of the way from the vertex to the nasion and the ears.
const ring = 0.8

// AddAngles places a sensor on a sphere whose equator runs through Fpz, T7 and Oz. Its
// angle from the vertex, and its bearing from the nose to the right, are in degrees.
func (p Places) AddAngles(name string, fromVertex, bearing float64) {
	p.add(name, ring*fromVertex/90, bearing)
}

// add leaves out a position that is not finite, as files mark an unknown one.
func (p Places) add(name string, radius, bearing float64) {
	if math.Abs(radius) < 10 && math.Abs(bearing) < 1e6 {
		p[name] = rounded(polar(radius, bearing))
	}
}

func polar(radius, bearing float64) series.Position {
	sin, cos := math.Sincos(bearing * math.Pi / 180)
	return series.Position{X: radius * sin, Y: radius * cos}
}

// rounded keeps what a figure can show, so that all processors store the same. Adding 0 clears a minus zero.
func rounded(p series.Position) series.Position {
	return series.Position{X: math.Round(p.X*1e4)/1e4 + 0, Y: math.Round(p.Y*1e4)/1e4 + 0}
}

// Point is in any unit: to the right, towards the nose, and up.
type Point [3]float64

func (p Point) length() float64 { return math.Hypot(math.Hypot(p[0], p[1]), p[2]) }

// isKnown is false for the zeros and NaNs with which files mark an unknown place.
func (p Point) isKnown() bool { return p.length() > 0 && p.length() < 1e30 }

// Project keeps each point's angle from the vertex as its distance from the centre.
// Points at one distance from the origin lie on an ideal sphere, as for AddAngles.
// Others are measured, from the midpoint between the ears.
func Project(points map[string]Point) Places {
	least, most := math.Inf(1), 0.0
	for _, p := range points {
		if p.isKnown() {
			least, most = min(least, p.length()), max(most, p.length())
		}
	}
	// In MNE's measured 10-20 montage, Cz lies this share of its height in front of the ears.
	const forward = 0.15
	outline, centre := 1.0, forward*most
	isIdeal := most < 1.02*least
	if isIdeal {
		outline, centre = ring, 0
	}
	places := Places{}
	for name, p := range points {
		if p.isKnown() {
			x, y := p[0], p[1]-centre
			places.add(name, outline*math.Atan2(math.Hypot(x, y), p[2])/(math.Pi/2), math.Atan2(x, y)*180/math.Pi)
		}
	}
	if !isIdeal {
		places.centre()
	}
	return places
}

// centre shifts and scales measured places so that those with 10-20 names lie nearest to where
// the system puts them, since the origins of head coordinates lie centimetres apart.
func (p Places) centre() {
	standard := Standard(slices.Collect(maps.Keys(p)))
	var own, ideal, product, square float64
	n := float64(len(standard))
	for _, name := range slices.Sorted(maps.Keys(standard)) {
		a, b := p[name], standard[name]
		own, ideal = own+a.Y/n, ideal+b.Y/n
		product, square = product+(a.X*b.X+a.Y*b.Y)/n, square+(a.X*a.X+a.Y*a.Y)/n
	}
	// Only Y is shifted, as a head is symmetric. A scale far from 1 means that the names are not the system's.
	scale := (product - own*ideal) / (square - own*own)
	if n < 4 || !(scale > 0.5 && scale < 2) {
		return
	}
	for name, a := range p {
		p[name] = rounded(series.Position{X: scale * a.X, Y: scale*(a.Y-own) + ideal})
	}
}

// Of returns the places of the named sensors, or nil if none has one.
func (p Places) Of(names []string) Places {
	kept := Places{}
	for _, name := range names {
		if place, ok := p[name]; ok {
			kept[name] = place
		}
	}
	if len(kept) == 0 {
		return nil
	}
	return kept
}
