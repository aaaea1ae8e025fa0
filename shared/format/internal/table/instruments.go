package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	decimal       = `(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)`
	preambleLines = 200
)

var (
	// These match "Sample Rate = 250 Hz", "Interval= 0.001 s" and "2 msec/sample".
	statesRate     = regexp.MustCompile(`(?:^|[ ;,])(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate|sfreq)\W*(?:(k?hz)\W*)?` + decimal + ` ?([a-zµ/]*)`)
	statesInterval = regexp.MustCompile(`^(?:sampl(?:e|ing)[ _]?(?:interval|period)|interval)\W*` + decimal + ` ?([a-zµ]+)\b`)
	statesStep     = regexp.MustCompile(`^` + decimal + ` ?([a-zµ]+)/sample$`)
	thousands      = regexp.MustCompile(`^[1-9]\d{0,2},\d00$`)

	biopacCount = regexp.MustCompile(`^(\d{1,3}) channels?$`)
	biopacName  = regexp.MustCompile(`^CH\d+$`)
)

// statedRate is the sampling rate that the lines above the data give, or 0 if they give none or several.
func (t *table) statedRate() (rate float64) {
	for _, r := range t.preamble {
		if r.line >= t.head[t.first].line || t.transposed {
			break
		}
		own := rateIn(strings.ToLower(strings.Join(r.cells, " ")))
		if !(own > 1e-12 && own < 1e12) {
			continue
		}
		if rate > 0 && own != rate {
			return 0
		}
		rate = own
	}
	return rate
}

func rateIn(line string) float64 {
	value := func(text string) float64 {
		if thousands.MatchString(text) {
			text = strings.Replace(text, ",", "", 1)
		}
		v, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // 0 gives no rate
		return v
	}
	if found := statesRate.FindStringSubmatch(line); found != nil {
		unit := found[3]
		if unit == "" {
			unit = found[1]
		}
		return value(found[2]) * map[string]float64{"": 1, "hz": 1, "khz": 1e3, "sps": 1, "samples/s": 1, "samples/sec": 1, "/s": 1}[unit]
	}
	for _, pattern := range []*regexp.Regexp{statesInterval, statesStep} {
		if found := pattern.FindStringSubmatch(line); found != nil && secondsPer[found[2]] > 0 {
			return 1 / seconds(value(found[1]), secondsPer[found[2]])
		}
	}
	return 0
}

// instrumentHeader reads the layouts of BIOPAC's and LabChart's exports, which the general rules would mistake.
func (t *table) instrumentHeader() (header, units headRow, ok bool) {
	for i, r := range t.head[:min(len(t.head), 16)] {
		if r.cell(0) == "ChannelTitle=" {
			return t.labChart(i)
		}
		if found := biopacCount.FindStringSubmatch(strings.Join(r.cells, " ")); found != nil {
			channels, _ := strconv.Atoi(found[1]) // it is up to three digits
			return t.biopac(r.line, channels)
		}
	}
	return header, units, false
}

// labChart has lines of Key= and a value for each channel, and the times in its first column.
func (t *table) labChart(at int) (header, units headRow, ok bool) {
	header = t.head[at]
	for t.first = at; t.first < len(t.head) && strings.HasSuffix(t.head[t.first].cell(0), "="); t.first++ {
		if r := t.head[t.first]; r.cell(0) == "UnitName=" || r.cell(0) == "Range=" && units.cells == nil {
			units.cells = append([]string{""}, r.cells[1:]...)
		}
	}
	if t.body().length == header.length-1 { // the times were not exported
		header.cells, header.length, units.cells = header.cells[1:], header.length-1, units.cells[min(1, len(units.cells)):]
	}
	return header, units, true
}

// biopac has a line with each channel's name and one with its unit, then CH1, CH2, … and each one's count of samples.
func (t *table) biopac(line, channels int) (header, units headRow, ok bool) {
	at := slices.IndexFunc(t.head, func(r headRow) bool { return r.line > line+2*channels })
	if at < 0 || !slices.ContainsFunc(t.head[at].cells, biopacName.MatchString) {
		return header, units, false
	}
	described := map[int]string{}
	for _, r := range t.head[:at] {
		described[r.line] = strings.Join(r.cells, " ")
	}
	header.length = t.head[at].length
	for _, title := range t.head[at].cells {
		name, unit := "time", strings.Replace(strings.ToLower(title), "millisec", "ms", 1)
		if biopacName.MatchString(title) {
			name, unit, line = described[line+1], described[line+2], line+2
		}
		header.cells, units.cells = append(header.cells, name), append(units.cells, unit)
	}
	t.first = at + 1
	isCount := func(cell string) bool { return cell == "" || allDigits(strings.TrimSuffix(cell, " samples")) }
	if t.first < len(t.head) && !slices.ContainsFunc(t.head[t.first].cells, func(cell string) bool { return !isCount(cell) }) {
		t.first++
	}
	return header, units, true
}
