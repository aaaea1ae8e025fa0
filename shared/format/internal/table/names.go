package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/headwater-net/headwater/internal/base/spreadsheet"
)

// role is what a column is for.
type role byte

const (
	signal role = iota
	timeRole
	indexRole // counts samples, so it shows gaps but gives no rate
	trialRole
	channelRole // names the process of each row, in long format or a spike table
	partRole    // holds a part of a date, such as the month
	groupRole   // is read only in case it names the members of a panel
	unused
)

func set(words string) map[string]bool {
	s := map[string]bool{}
	for w := range strings.FieldsSeq(words) {
		s[w] = true
	}
	return s
}

var (
	timeNames = set(`time times timestamp timestamps datetime date elapsed elapsedtime timepoint unixtime
		spiketime spiketimes eventtime zeit datum temps tiempo fecha tempo tijd`)
	// These name a time only if the column rises: T may be a temperature.
	doubtfulTimeNames = set("t ts s sec secs second seconds ms msec millis milliseconds minute minutes hour hours day year")
	indexNames        = set("index idx sample samples sampleindex samplenumber frame row step timestep tr volume n no id unnamed0 obs observation")
	// periodNames name an index that counts along a calendar.
	periodNames  = map[string]string{"week": "week", "wk": "week", "month": "month", "quarter": "quarter", "qtr": "quarter", "period": ""}
	trialNames   = set("trial trials trialid trialno trialnr trialnum trialnumber trialindex epoch replication repetition")
	channelNames = set(`channel chan ch channelname variable signal process sensor electrode series name label roi region node
		unit units unitid neuron neuronid cell cellid cluster clusterid train`)
	subjectNames = set("subject subj subjectid participant participantid patient patientid session sessionid")
	yearNames    = set("year yr yyyy yy jahr année annee año ano anno jaar")
	valueNames   = set("value values val amplitude reading measurement voltage data")
	summaryNames = set("total totals sum mean average avg sd std stdev min max median summe mittelwert")

	secondsPer = map[string]float64{
		"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "milliseconds": 1e-3,
		"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "microseconds": 1e-6, "ns": 1e-9, "nanoseconds": 1e-9,
		"min": 60, "mins": 60, "hrs": 3600, "minute": 60, "minutes": 60, "h": 3600, "hr": 3600, "hour": 3600, "hours": 3600,
		"d": 86400, "day": 86400, "days": 86400, "year": 31557600, "years": 31557600,
	}
	unitNames = set(`- % ° °c °f degc deg rad bpm mmhg cmh2o au a.u. a.u arb unit units count counts db rpm ppm z n/a none
		volt volts microvolt microvolts percent litre litres liter liters celsius hh:mm:ss hh:mm:ss.mmm beats breaths
		arbitrary norm normalized bit bits px pixels uv2 deg/s`)
	baseUnits = set("v a t s m g l hz pa n w j k mol ohm ω")
)

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// key is a name without case, spaces and punctuation.
func key(name string) string { return strings.Join(words(name), "") }

// timeName reports whether a name such as "Time (ms)" is a time column's, and
// the length in seconds of its unit, or 0.
func timeName(name string) (sure, doubtful bool, unit float64) {
	if strings.HasPrefix(name, "'") {
		return false, false, 0
	}
	w := slices.DeleteFunc(words(name), func(s string) bool { return s == "in" || s == "utc" })
	if len(w) == 0 {
		return false, false, 0
	}
	if unit = secondsPer[w[len(w)-1]]; unit > 0 && len(w) > 1 {
		w = w[:len(w)-1]
	}
	k := strings.Join(w, "")
	for suffix, u := range map[string]float64{"timems": 1e-3, "timestampms": 1e-3, "timesec": 1} {
		if k == suffix {
			return true, false, u
		}
	}
	// LabChart puts "ChannelTitle=" above its times.
	return timeNames[k], doubtfulTimeNames[k] || slices.Contains(w, "time") || slices.Contains(w, "timestamp") || k == "channeltitle", unit
}

// named reports whether a column's name is among names. A guarded name never is.
func named(name string, names map[string]bool) bool {
	return !strings.HasPrefix(name, "'") && names[key(name)]
}

func isUnit(cell string) bool {
	s := strings.TrimLeft(strings.ToLower(cell), "0123456789. ") // a range, such as 10.0 V
	if s == "" && cell != "" {
		return false
	}
	if s == "" || unitNames[s] || strings.HasPrefix(s, "arb") || secondsPer[s] > 0 || strings.ContainsAny(s[:1], "([") {
		return true
	}
	for part := range strings.SplitSeq(s, "/") {
		part = strings.TrimRight(part, "^²³")
		if !baseUnits[part] && secondsPer[part] == 0 && part != "" && !unitNames[part] &&
			!slices.ContainsFunc(strings.Split("fpnuµμmck", ""), func(prefix string) bool {
				return strings.HasPrefix(part, prefix) && baseUnits[part[len(prefix):]]
			}) {
			return false
		}
	}
	return true
}

// GuardLabel puts an apostrophe before text that a spreadsheet would run as a
// formula, or that Read would take for a comment, a gap or a total. Read removes it.
func GuardLabel(text string) string {
	bare := strings.TrimLeft(text, "'")
	if _, plain := parsePlain([]byte(bare), '.'); !plain && (isMissingLabel(bare) || isSummary([]byte(bare)) || spreadsheet.IsFormula(bare) || strings.ContainsAny(bare[:1], "#%")) {
		return "'" + text
	}
	return text
}

// GuardName is GuardLabel for a process's name, which also must not read as a
// number or as the name of a column of times, trials or subjects.
func GuardName(name string) string {
	bare := strings.TrimLeft(name, "'")
	sure, _, _ := timeName(bare)
	if sure || named(bare, trialNames) || named(bare, subjectNames) || named(bare, yearNames) ||
		kindOf([]byte(bare)) != word || strings.HasPrefix(bare, "sep=") {
		return "'" + name
	}
	return GuardLabel(name)
}

// unguard is the inverse of GuardName and GuardLabel.
func unguard(text string) string {
	if rest, ok := strings.CutPrefix(text, "'"); ok && GuardName(rest) == text {
		return rest
	}
	return text
}
