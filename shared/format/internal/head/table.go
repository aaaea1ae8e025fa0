package head

import (
	"context"
	"encoding/csv"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Given places the named processes as the Positions option says: by the 10-20
// system, by a list such as Fz=0:0.4,Cz=0:0, or by a table in a file.
func Given(ctx context.Context, f *reader.File, names []string) (Places, error) {
	if slices.Contains([]string{"10-20", "10-10"}, f.Positions) {
		return Standard(names), nil
	}
	source, rows, err := givenRows(ctx, f)
	if err != nil {
		return nil, err
	}
	listed, err := parse(source, rows)
	if err != nil {
		return nil, err
	}
	folded, places := Places{}, Places{}
	for _, name := range slices.Sorted(maps.Keys(listed)) {
		folded[strings.ToLower(name)] = listed[name]
	}
	for _, name := range names {
		if place, ok := listed[name]; ok {
			places[name] = place
		} else if place, ok := folded[strings.ToLower(name)]; ok {
			places[name] = place
		}
	}
	return places, nil
}

// row is a line of the table, or an item of the list.
type row struct {
	line  int
	cells []string
}

func givenRows(ctx context.Context, f *reader.File) (source *reader.File, rows []row, err error) {
	source, err = reader.Open(ctx, f.FS, f.Positions, reader.Options{})
	if err != nil && strings.Contains(f.Positions, "=") && strings.Contains(f.Positions, ":") {
		for i, item := range split(f.Positions, ',') {
			at := max(0, strings.LastIndexByte(item, '='))
			rows = append(rows, row{i + 1, append([]string{item[:at]}, strings.Split(strings.TrimPrefix(item[at:], "="), ":")...)})
		}
		return &reader.File{Name: "--positions"}, rows, nil
	}
	if err != nil {
		return nil, nil, err
	}
	defer source.Close()
	lines, err := source.Lines()
	if err != nil {
		return nil, nil, err
	}
	for number, line := range lines {
		if line == "" || line[0] == '#' {
			continue
		}
		cells := strings.Fields(line)
		if i := strings.IndexAny(line, "\t;,"); i >= 0 {
			cells = split(line, rune(line[i]))
		}
		rows = append(rows, row{number, cells})
	}
	if ext := source.Ext(); ext == ".loc" || ext == ".locs" {
		rows = slices.Insert(rows, 0, row{0, []string{"number", "theta", "radius", "name"}})
	}
	return source, rows, nil
}

func split(line string, delimiter rune) []string {
	r := csv.NewReader(strings.NewReader(line))
	r.Comma, r.LazyQuotes = delimiter, true
	cells, _ := r.Read() // with lazy quotes, any line that is not empty is a record
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}

func coordinate(cell string) (float64, error) {
	if slices.Contains([]string{"", "n/a", "na"}, strings.ToLower(cell)) {
		return math.NaN(), nil
	}
	return strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
}

// columns finds the column of names and those of coordinates, and says whether these are EEGLAB's theta and radius.
func columns(first []string) (name int, axes []int, isPolar, isHeader bool) {
	at := func(titles ...string) int {
		return slices.IndexFunc(first, func(cell string) bool { return slices.Contains(titles, strings.ToLower(cell)) })
	}
	name = max(0, at("name", "label", "labels", "channel", "ch_name", "electrode", "process"))
	switch {
	case at("theta") >= 0 && at("radius") >= 0 && at("phi") < 0:
		return name, []int{at("theta"), at("radius")}, true, true
	case at("x") >= 0 && at("y") >= 0:
		return name, slices.DeleteFunc([]int{at("x"), at("y"), at("z")}, func(i int) bool { return i < 0 }), false, true
	case len(first) >= 4:
		return 0, []int{1, 2, 3}, false, false
	}
	return 0, []int{1, 2}, false, false
}

func parse(f *reader.File, rows []row) (Places, error) {
	const form = "each sensor needs a name, x and y, and may have z"
	if len(rows) == 0 {
		return nil, f.Errorf("it holds no positions; " + form)
	}
	name, axes, isPolar, isHeader := columns(rows[0].cells)
	if isHeader {
		rows = rows[1:]
	}
	points, flat := map[string]Point{}, true
	for _, r := range rows {
		if len(r.cells) <= max(name, slices.Max(axes)) {
			return nil, f.Errorf("entry %d is too short; "+form, r.line)
		}
		var p Point
		for i, column := range axes {
			var err error
			if p[i], err = coordinate(r.cells[column]); err != nil {
				return nil, f.Errorf("entry %d: %.40q is not a number; "+form, r.line, r.cells[column])
			}
		}
		label := strings.TrimRight(r.cells[name], ".") // EEGLAB pads with points
		if _, repeated := points[label]; repeated {
			return nil, f.Errorf("entry %d: %q has a position already", r.line, label)
		}
		if math.Hypot(p[0], p[1]) < 1e30 {
			points[label], flat = p, flat && !(math.Abs(p[2]) > 0)
		}
	}
	switch {
	case isPolar:
		places := Places{}
		for name, p := range points {
			places.AddAngles(name, 180*p[1], p[0])
		}
		return places, nil
	case flat:
		return fit(points), nil
	}
	return FaceForwards(points), nil
}

// fit takes points in a plane as they are, unless they lie far outside the outline, as in pixels or millimetres.
func fit(points map[string]Point) Places {
	low, high, farthest := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}, 0.0
	for _, p := range points {
		low, high = Point{min(low[0], p[0]), min(low[1], p[1])}, Point{max(high[0], p[0]), max(high[1], p[1])}
		farthest = max(farthest, math.Hypot(p[0], p[1]))
	}
	centre, scale := Point{}, 1.0
	if farthest > 1.5 {
		centre, farthest = Point{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}, 1e-30
		for _, p := range points {
			farthest = max(farthest, math.Hypot(p[0]-centre[0], p[1]-centre[1]))
		}
		scale = 0.9 / farthest
	}
	places := Places{}
	for name, p := range points {
		places[name] = rounded(series.Position{X: (p[0] - centre[0]) * scale, Y: (p[1] - centre[1]) * scale})
	}
	return places
}

// FaceForwards is Project for points whose x may run to the nose and y to the left,
// as in EEGLAB and CTF. The sensors with standard names tell which.
func FaceForwards(points map[string]Point) Places {
	standard := Standard(slices.Collect(maps.Keys(points)))
	turned, gain := map[string]Point{}, 0.0
	for _, name := range slices.Sorted(maps.Keys(points)) {
		p, s := points[name], standard[name]
		turned[name] = Point{-p[1], p[0], p[2]}
		if p.isKnown() {
			gain += s.X*(-p[1]-p[0]) + s.Y*(p[0]-p[1])
		}
	}
	if gain > 0 {
		return Project(turned)
	}
	return Project(points)
}
