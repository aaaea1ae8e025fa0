package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// A panel has several members, such as countries, that are measured at the same times.
const (
	mostGroupers = 4
	mostMembers  = 1 << 16
)

var (
	memberNames = set("id code country state firm company gvkey permno fips station site store entity unit region county city group")
	// A column with one of these names or labels divides the time more finely, and names no members.
	divisionWords = set(`season semester half term quarter month week period shift weekday timeofday winter spring summer autumn fall
		am pm morning afternoon evening night q1 jan january mon monday`)
)

func (c *column) isMemberCode() bool {
	w := words(c.name)
	return named(c.name, subjectNames) || len(w) > 0 && memberNames[w[len(w)-1]]
}

// dividesTime reports whether a column holds seasons or the like.
func (t *table) dividesTime(c *column) bool {
	return named(c.name, divisionWords) || !c.isMemberCode() && slices.ContainsFunc(t.head[t.first:], func(r headRow) bool { return divisionWords[key(r.cell(c.index))] })
}

// countsDays reports whether the times are days or longer periods, which no instrument's counter divides.
func (t *table) countsDays() bool {
	if t.time == nil {
		return t.parts[hourPart] == nil
	}
	_, isPeriod := periodNames[key(t.time.name)]
	return isPeriod || named(t.time.name, yearNames) || t.time.kind == clock && !t.form(t.time).hasTime && t.clockTime == nil
}

// findGroupers chooses the columns that may name a panel's members. The first rows may all be of one
// member, so it takes the whole table to tell, and these columns are read even if they were not asked for.
func (t *table) findGroupers() {
	if t.events || t.trial != nil || t.channel != nil || t.f.TrialColumn != "" || t.time == nil && t.parts == [partCount]*column{} {
		return
	}
	// Numbers under any other name come last, as they may be a signal.
	isLikely := func(c *column) bool { return c.kind == word || c.isMemberCode() }
	candidates := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return !isLikely(c) })
	if t.countsDays() {
		candidates = append(candidates, slices.DeleteFunc(slices.Clone(t.columns), isLikely)...)
	}
	for _, c := range candidates {
		isFree := (c.role == signal || c.role == unused) && !slices.Contains(t.f.Processes, c.name)
		if !isFree || len(t.groupers) == mostGroupers || !t.isLabelling(c) || t.dividesTime(c) {
			continue
		}
		if !t.repeats(c) && (t.time == nil || !t.repeats(t.time)) && len(t.head) >= headRows {
			continue
		}
		if c.role == unused {
			c.role, c.kind = groupRole, word
		}
		c.mostLabels, t.groupers = mostMembers, append(t.groupers, c)
	}
}

// panel returns a trial for each member if times repeat, but never within one member. Otherwise it returns nil.
func (t *table) panel() []stretch {
	if t.time == nil || t.groupers == nil || !hasManyRepeats(t.time.values) {
		return nil
	}
	var choices [][]*column
	for _, c := range t.groupers {
		choices = append(choices, []*column{c})
	}
	for i, c := range t.groupers {
		for _, other := range t.groupers[i+1:] {
			choices = append(choices, []*column{c, other})
		}
	}
	for _, columns := range choices {
		if members := t.members(columns); members != nil {
			var titles []string
			for _, c := range columns {
				c.role, titles = trialRole, append(titles, c.title())
				t.doubtLookalikes(c)
			}
			if i := slices.IndexFunc(members, func(s stretch) bool { return s.len() == 1 }); i >= 0 {
				t.f.Warnf("%+q in column %s has only one row; if it is a slip, the trial that it belongs to has a gap", members[i].name, titles[0])
			}
			say := t.f.Notef
			if slices.ContainsFunc(columns, func(c *column) bool { return c.kind == number && !c.isMemberCode() }) {
				say = t.f.Warnf
			}
			say("the times repeat for each %s, so the table is a panel of %s; --trial-column names another column, or none",
				strings.Join(titles, " and "), reader.Count(len(members), "trial"))
			return members
		}
	}
	return nil
}

func hasManyRepeats(times []float64) bool {
	if !slices.IsSorted(times) {
		times = slices.Sorted(slices.Values(times))
	}
	repeats := 0
	for i := 1; i < len(times); i++ {
		if times[i] == times[i-1] {
			repeats++
		}
	}
	return 10*repeats >= len(times)
}

// members groups the rows by one or two columns, unless a time then repeats within a group.
func (t *table) members(columns []*column) (members []stretch) {
	index := map[[2]uint64]int{}
	for row := range t.rows {
		// By bits, so that the empty label is one too: NA may be Namibia.
		label := [2]uint64{math.Float64bits(columns[0].values[row]), math.Float64bits(columns[len(columns)-1].values[row])}
		i, known := index[label]
		if !known {
			if 2*(len(members)+1) > t.rows {
				return nil
			}
			var names []string
			for _, c := range columns {
				names = append(names, c.spell(row))
			}
			i, index[label] = len(members), len(members)
			members = append(members, stretch{name: strings.Join(names, " ")})
		}
		members[i].rows = append(members[i].rows, row)
	}
	for _, s := range members {
		if len(slices.Compact(slices.Sorted(slices.Values(s.of(t.time.values))))) < s.len() {
			return nil
		}
	}
	return members
}

func (c *column) spell(row int) string {
	if c.kind == word && !math.IsNaN(c.values[row]) {
		return c.labels[int(c.values[row])]
	}
	return strconv.FormatFloat(c.values[row], 'f', -1, 64)
}
