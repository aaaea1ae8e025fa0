package study

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/analysis"
)

var tables = []struct {
	text    string
	options Options
	want    string
}{
	{"file\na.csv\nb.csv\n", Options{}, "[a.csv: in/a.csv] [b.csv: in/b.csv]"},
	{"\ufeffParticipant_ID\tFile\r\ns1\ta 1.edf\r\ns2\t/b.edf\r\ns1\ta,2.edf\r\n\t\r\n", Options{}, "[s1: in/a 1.edf|in/a,2.edf] [s2: /b.edf]"},
	{"subject;condition;file\n1;on;a\n2;off;b\n2;on;c\n1;off;d\n", Options{}, "paired [1 (on): in/a] [2 (on): in/c] [1 (off): in/d] [2 (off): in/b]"},
	{"subject,group,file\n1,x,a\n2,y,b\n3,z,c\n", Options{Conditions: []string{"z", "x"}}, "[3 (z): in/c] [1 (x): in/a]"},
	{"subject,group,file\n1,x,a\n2,y,b\n3,z,c\n", Options{}, "there are x, y, z; choose with --conditions"},
	{"subject,group,file\n1,x,a\n2,y,b\n", Options{Conditions: []string{"w"}}, `no condition "w"; it has x, y`},
	{"subject,condition,file\n1,x,a\n1,y,b\n2,x,c\n", Options{}, "these are in one: 2 (x)"},
	{"file,age\na,3\nb,n/a\n", Options{Correlate: "age"}, `in/table.csv, line 3, column "age": "n/a" is not a number`},
	{"file,age\na,3\n", Options{Correlate: "iq"}, `no column "iq"`},
	{"file,subject\na,1\n,2\n", Options{}, `line 3, column "file": the cell is empty`},
	{"file,subject\na,1\na,1\n", Options{}, "a is given twice for 1"},
	{"file,subject\na,1\nb\n", Options{}, "line 3"},
	{"file,subject\na,1\n", Options{}, "at least two subjects"},
	{"file\n", Options{}, "no rows"},
	{"x1,x2\n0.1,0.2\n", Options{}, `must name a column "file"`},
}

func planOf(text string, o Options) (*Plan, error) {
	recordings, err := ReadTable("in/table.csv", []byte(text), o.Correlate)
	if err != nil {
		return nil, err
	}
	return NewPlan(new(analysis.Infer), "in/table.csv", recordings, o)
}

func TestTables(t *testing.T) {
	for _, c := range tables {
		plan, err := planOf(c.text, c.options)
		if err != nil {
			if !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%q: got %v, want %s", c.text, err, c.want)
			}
			continue
		}
		var words []string
		if plan.Paired {
			words = append(words, "paired")
		}
		for _, r := range plan.Recordings {
			words = append(words, fmt.Sprintf("[%s: %s]", r.Name(), filepath.ToSlash(strings.Join(r.Files, "|"))))
		}
		if got := strings.Join(words, " "); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, c := range tables {
		f.Add(c.text, c.options.Correlate)
	}
	f.Add("file,subject,condition\na,../..,b@c\nb,../..@b,c\nc,../..@b,b@c\nd,../..,c\n", "")
	f.Fuzz(func(t *testing.T, text, number string) {
		plan, err := planOf(text, Options{Correlate: number})
		if err != nil {
			if !fault.IsInput(err) {
				t.Fatal(err)
			}
			return
		}
		taken := map[string]bool{}
		for _, r := range plan.Recordings {
			name := r.FileName()
			if taken[name] || !filepath.IsLocal(name) || filepath.Base(name) != name {
				t.Fatalf("%+v is filed as %q", r, name)
			}
			taken[name] = true
		}
	})
}
