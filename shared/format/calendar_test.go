package format_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/headwater-net/headwater/shared/series"
)

// dateForm is a way to write a date, in one column or several.
type dateForm struct {
	header, unit string
	spell        func(time.Time) string
}

func layout(header, unit, layout string) dateForm {
	return dateForm{header, unit, func(t time.Time) string { return t.Format(layout) }}
}

func quarters(header, format string) dateForm {
	return dateForm{header, "quarter", func(t time.Time) string {
		return fmt.Sprintf(format, t.Year(), (t.Month()+2)/3, t.Year()%100)
	}}
}

func weeks(header, format string) dateForm {
	return dateForm{header, "week", func(t time.Time) string {
		year, week := t.ISOWeek()
		return fmt.Sprintf(format, year, week)
	}}
}

var dateForms = []dateForm{
	layout("year", "year", "2006"), layout("Date", "year", "2006"), layout("when", "year", "FY2006"), layout("when", "year", "2006-01-02"),
	quarters("when", "%[1]dQ%[2]d"), quarters("when", "%[1]d-Q%[2]d"), quarters("when", "Q%[2]d %[1]d"), quarters("when", "%[2]dQ%02[3]d"),
	quarters("obs", "%[1]d:%[2]d"), quarters("Date", "%[1]d.%[2]d"), layout("obs", "month", "2006:01"), layout("Date", "month", "2006.01"),
	quarters("when", "%[1]d:Q%[2]d"), quarters("year,quarter", "%[1]d,%[2]d"), quarters("Year,Period", "%[1]d,Q%02[2]d"),
	layout("when", "month", "2006M01"), layout("when", "month", "2006m1"), layout("when", "month", "Jan-06"), layout("when", "month", "06-Jan"),
	layout("when", "month", "January 2006"), layout("when", "month", "2006-01"), layout("when", "month", "01/2006"), layout("when", "month", "Jan2006"),
	layout("when", "month", "200601"), layout("when", "month", "2006-01-02"), layout("year,month", "month", "2006,1"),
	layout("Monat,Jahr", "month", "Jan,2006"), layout("Year,Period", "month", "2006,M01"), layout("YY,MM", "month", "06,01"),
	weeks("when", "%d-W%02d"), weeks("when", "%dw%d"), weeks("year,week", "%d,%d"), layout("when", "week", "2006-01-02"),
	layout("when", "day", "2006-01-02"), layout("when", "day", "02.01.06"), layout("when", "day", "1/2/2006"), layout("when", "day", "02Jan2006"),
	layout("when", "day", "20060102"), layout("year,month,day", "day", "2006,1,2"), layout("year,doy", "day", "2006,002"),
	layout("date,day", "day", "2006-01-02,2"), layout("year,month,date", "day", "2006,January,2"),
	layout("when", "business day", "2006-01-02"), layout("when", "business day", "1/2/06"), layout("day,month,year", "business day", "2,1,2006"),
	layout("when", "hour", "2006-01-02 15:04"), layout("year,month,day,hour", "hour", "2006,1,2,15"), layout("date,hour", "hour", "2006-01-02,15"),
	layout("date,time", "hour", "2006-01-02,15:04"), layout("year,month,day,time", "hour", "2006,1,2,15:04"), layout("clock", "hour", "15:04:05"),
}

func next(t time.Time, unit string) time.Time {
	if unit == "hour" {
		return t.Add(time.Hour)
	}
	months := map[string]int{"year": 12, "quarter": 3, "month": 1}[unit]
	t = t.AddDate(0, months, map[string]int{"week": 7, "day": 1, "business day": 1}[unit])
	for unit == "business day" && (t.Weekday() == time.Saturday || t.Weekday() == time.Sunday) {
		t = t.AddDate(0, 0, 1)
	}
	return t
}

// draw returns rows from any start, of which nine are left out, and the samples that they stand for.
func (form dateForm) draw(r *rapid.T) (rows []string, want []float64) {
	at := time.Date(rapid.IntRange(1950, 2020).Draw(r, "year"), time.Month(rapid.IntRange(1, 12).Draw(r, "month")), 1, 0, 0, 0, 0, time.UTC)
	n := rapid.IntRange(45, 80).Draw(r, "rows")
	hole := rapid.IntRange(15, 30).Draw(r, "hole")
	for i := range n {
		at = next(at, form.unit)
		// A year and a week cannot show that a year's 53rd week is missing.
		if _, week := at.ISOWeek(); i >= hole && i < hole+9 && form.header == "year,week" && week == 53 {
			r.Skip()
		}
		if i >= hole && i < hole+9 {
			want = append(want, math.NaN())
			continue
		}
		want = append(want, float64(i*i%17)+0.5)
		rows = append(rows, fmt.Sprintf("%s,%g\n", form.spell(at), want[i]))
	}
	return rows, want
}

// The samples, and so the links, are those that were written, whichever row comes first.
func TestEveryFormOfDateGivesTheOrderAndTheGaps(t *testing.T) {
	for _, form := range dateForms {
		t.Run(form.header+" "+form.spell(time.Date(2020, 11, 30, 13, 0, 0, 0, time.UTC)), func(t *testing.T) {
			rapid.Check(t, func(r *rapid.T) {
				rows, want := form.draw(r)
				step := &series.Step{Count: 1, Unit: form.unit}
				if form.unit == "hour" {
					step = nil
				}
				for range 2 {
					d, err := read(t, "", "t", "t", form.header+",a\n"+strings.Join(rows, ""))
					if err != nil {
						r.Fatal(err)
					}
					if got := fmt.Sprint(d.Trials); got != fmt.Sprint([]series.Trial{{Values: [][]float64{want}}}) || !reflect.DeepEqual(d.Step, step) {
						r.Fatalf("%q\ngot %s in steps of %v\nwant %v\n%q", rows, got, d.Step, want, d.Notes)
					}
					slices.Reverse(rows)
				}
			})
		})
	}
}

const daily = " @1.15741e-05Hz"

var calendarCases = []struct{ name, flags, text, want string }{
	{"a holiday", "", "d,a\n2024-03-27,1\n2024-03-28,2\n2024-04-02,4\n2024-04-03,3\n", "a=[1 2 4 3]" + daily + " ~ weekends and 2 holidays"},
	{"every day counts", "calendar=daily", "d,a\n2024-03-07,1\n2024-03-08,2\n2024-03-11,4\n2024-03-12,3\n", "a=[1 2 NaN NaN 4 3]" + daily + " !! jumps"},
	{"no calendar", "calendar=business", "time,a\n0,1\n1,2\n", "error: --calendar does not apply"},
	{"rows as they stand", "row-order=file", "d,a\n2024-01-03,1\n2024-01-02,2\n2024-01-01,4\n", "a=[1 2 4]"},
	{"unused times still give the order", "time-column=none", "d,a\n2024-01-09,1\n2024-01-02,2\n2024-01-01,4\n", "a=[4 2 1] !! sorted"},
	{"an order in doubt", "", "season,a\nWinter 2021,1.5\nSummer 2021,2\nWinter 2020,4\nSummer 2020,3\nWinter 2019,1\n", "a=[1.5 2 4 3 1] !! seems to count back"},
	{"days without a year", "", "d,a\nJan-02,1\nJan-01,2\nDec-31,4\nDec-30,3\n", "a=[3 4 2 1]" + daily + " ~ without a year !! sorted"},
	{"month and day", "", "month,day,a\n12,30,1\n12,31,2\n1,1,4\n", "a=[1 2 4]" + daily},
	{"years in merged cells", "", "year,month,a\n2020,Nov,1\n,Dec,2\n2021,Jan,4\n,Feb,3\n", "a=[1 2 4 3] @3.80257e-07Hz"},
	{"a thirteenth month", "", "year,period,a\n2020,M12,1\n2020,M13,2\n2021,M01,4\n", "a=[1 2 4] !! line 3 holds no date"},
	{"a counter that counts down", "", "Week,a\n8,1\n7,2\n6,4\n5,3\n4,1\n3,2\n2,2\n1,5\n", "a=[5 2 2 1 3 4 2 1] @1.65344e-06Hz !! sorted"},
	{"months of no year", "", "month,a\n7,5\n8,3\n9,1\n10,2\n11,4\n12,3\n1,1\n2,2\n", "a=[5 3 1 2 4 3 1 2]"},
	{"names are no dates", "", "Marker 1,Octave 12\n1,2\n3,5\n", "Marker 1=[1 3] Octave 12=[2 5]"},
	{"times as names", "", "5 min,2020Q1\n1,2\n3,5\n", "5 min=[1 3] 2020Q1=[2 5]"},
	{"a panel of years", "processes=a", "country,year,a,b\nUS,2020,1,0\nDE,2020,2,5\nUS,2019,3,1\nDE,2019,4,2\n", "a=[3 1] | a=[4 2] @3.16881e-08Hz ~ panel !! sorted"},
	{"a slip in a panel", "", "d,c,a,b\n2024-01-01,NA,1,0\n2024-01-01,us,2,1\n2024-01-02,NA,4,5\n2024-01-02,US,3.5,2\n2024-01-03,NA,5,1\n2024-01-03,US,6,1\n",
		"a=[1 4 5] b=[0 5 1] | a=[2] b=[1] | a=[3.5 6] b=[2 1]" + daily + " !! look alike"},
	{"seasons are no panel", "", "year,part,a,b\n2020,Spring,1.5,0\n2020,Fall,2,1\n2021,Spring,4,5\n2021,Fall,3,2\n2022,Spring,5,1\n2022,Fall,6,1\n",
		"a=[1.5 2 4 3 5 6] b=[0 1 5 2 1 1] !! repeat"},
	{"a panel by any number", "", "brand,Week,a\n8,1,1.5\n9,1,2\n8,2,4\n9,2,3\n", "a=[1.5 4] | a=[2 3] @1.65344e-06Hz !! panel"},
	{"a panel by number", "", "firm_id,date,a\n7,2024-01-01,1\n7,2024-01-02,2\n9,2024-01-02,4\n9,2024-01-03,3\n", "a=[1 2] | a=[4 3]" + daily + " ~ panel"},
	{"a panel by two labels", "", "d,p,q,a,b\n2024-01-01,u,x,1,0\n2024-01-01,u,y,2,1\n2024-01-01,v,x,3,5\n2024-01-02,u,x,4,2\n2024-01-02,u,y,5,1\n2024-01-02,v,x,6.5,1\n",
		"a=[1 4] b=[0 2] | a=[2 5] b=[1 1] | a=[3 6.5] b=[5 1]" + daily},
	{"repeated dates", "", "d,a\n2024-01-01,1\n2024-01-01,2\n2024-01-02,4\n2024-01-02,3\n2024-01-03,3\n2024-01-03,1\n", "a=[1 2 4 3 3 1] !! --trial-column"},
	{"alternating steps", "", "time,a\n0,1\n5,2\n13,4\n18,3\n26,1\n31,2\n39,1\n44,1\n52,3\n", "a=[1 2 4 3 1 2 1 1 3] @0.153846Hz !! not evenly spaced"},
	{"a stated rate", "", "# Sampling rate: 1.5 kHz\na,b\n1.5,2\n3,-4\n5,6.25\n", ab + " @1500Hz"},
	{"a stated rate and milliseconds", "", "# fs = 250\ntime,a,b\n4,1.5,2\n8,3,-4\n12,5,6.25\n", ab + " @250Hz from 0.004"},
	{"a stale rate", "", "# fs = 250\ntime,a,b\n0,1.5,2\n0.1,3,-4\n0.2,5,6.25\n", ab + " @10Hz !! the header states 250 Hz"},
	{"BIOPAC with times", "", "a.acq\n2 msec/sample\n2 channels\na\nmV\nb\n\nmilliSec,CH1,CH40,\n,3,3,\n0,1.5,2,\n2,3,-4,\n4,5,6.25,\n", ab + " @500Hz in [mV ]"},
	{"durations that are measured", "", "a,b\n1,20 ms\n3,41 ms\n5,16 ms\n2,77 ms\n1,19 ms\n", `error: "20 ms" is not a number`},
	{"signs", "", "a;b\n1,5 %;2 €\n3%;-€4\n5%;€6,25\n", ab + " in [% €]"},
	{"a fraction among percentages", "", "a,b\n1.5%,2\n0.03,-4\n5%,6.25\n", `error: line 3, column "a": "0.03" is not in the unit`},
	{"a percentage among fractions", "", "a,b\n0.01,2\n3%,-4\n0.05,6.25\n", `error: line 3, column "a": "3%" is not in the unit`},
	{"two currencies", "", "a,b\n$1,2\n€3,-4\n$5,6.25\n", "error: not in the unit"},
	{"a comment after a row", "", "a,b\n1.5,2\n3,-4 # drug\n5,6.25\n", ab},
}

func TestCalendarsAndInstruments(t *testing.T) {
	for _, c := range calendarCases {
		t.Run(c.name, func(t *testing.T) {
			d, err := read(t, c.flags, "t.csv", "t.csv", c.text)
			expect(t, d, err, c.want)
		})
	}
}
