package format_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"
)

const (
	ab  = "a=[1.5 3 5] b=[2 -4 6.25]"
	x12 = "x1=[1.5 3 5] x2=[2 -4 6.25]"
)

func utf16LE(s string) string {
	var b []byte
	for _, c := range utf16.Encode([]rune(s)) {
		b = append(b, byte(c), byte(c>>8))
	}
	return string(b)
}

func gzipped(s string) string {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = w.Write([]byte(s))
	_ = w.Close()
	return b.String()
}

var textCases = []struct{ name, flags, text, want string }{
	{"plain", "", "a,b\n1.5,2\n3,-4\n5,6.25\n", ab},
	{"no header", "", "1.5,2\n3,-4\n5,6.25", x12},
	{"spaces and comments", "", "% one\n% two words\n 1.5  2 \n# between\n3\t-4\n 5 6.25\n", x12},
	{"savetxt header", "", "# a b\n1.5 2\n3 -4\n5 6.25\n", ab},
	{"prose comment", "", "# my data\n1.5 2\n3 -4\n5 6.25\n", x12},
	{"tabs, CRLF, mark", "", "\ufeffa\tb\r\n1.5\t2\r\n3\t-4\r\n5\t6.25\r\n", ab},
	{"CR", "", "a,b\r1.5,2\r3,-4\r5,6.25\r\x1a", ab},
	{"UTF-16", "", utf16LE("\ufeffa\tb\r\n1.5\t2\r\n3\t-4\r\n5\t6.25\r\n"), ab},
	{"UTF-16 unmarked", "", utf16LE("a,b\n1.5,2\n3,-4\n5,6.25\n"), ab},
	{"Windows-1252", "", "\xb5V,b\n1,2\n3,5\n", "µV=[1 3] b=[2 5] !! --encoding"},
	{"Windows-1251", "encoding=windows-1251", "\xe0,b\n1,2\n3,5\n", "а=[1 3] b=[2 5]"},
	{"gzip", "", gzipped("a,b\n1.5,2\n3,-4\n5,6.25\n"), ab},
	{"gzip cut short", "", gzipped("a,b\n1.5,2\n3,-4\n5,6.25\n")[:30], "error: truncated"},
	{"decimal comma", "", "a;b\n1,5;2\n3;-4\n5;6,25\n", ab},
	{"decimal comma and spaces", "", "a b\n1,5 2,0\n3,0 -4,0\n5,0 6,25\n", ab},
	{"decimal comma in quotes", "", "a,b\n\"1,5\",2\n3,-4\n5,\"6,25\"\n", ab},
	{"one column, decimal comma", "", "a\n1,5\n0,05\n2,5\n", "a=[1.5 0.05 2.5]"},
	{"one column or two", "", "a\n1,5\n3,5\n2,5\n", "error: --delimiter comma or --decimal comma"},
	{"thousands", "", "a,b\n\"1,234\",2\n\"1,234,567.5\",3\n", "a=[1234 1.2345675e+06] b=[2 3]"},
	{"thousands points", "", "a;b\n1.234;2\n1\u00a0234,5;3\n", "a=[1234 1234.5] b=[2 3]"},
	{"ambiguous comma", "", "a;b\n1,234;2\n7,500;3\n", "error: --decimal comma"},
	{"settled comma", "decimal=comma", "a;b\n1,234;2\n7,500;3\n", "a=[1.234 7.5] b=[2 3]"},
	{"mixed marks", "", "a;b\n1,5;2\n7.5;3\n", `error: line 3, column "a"`},
	{"unquoted decimal commas", "", "a,b\n1,5,2,5\n3,1,4,5\n", "error: 4 cells"},
	{"spellings", "", "a,b\n+1.5, ２\n3D0,−4\n.5e1,625E-2\n", ab},
	{"sep line", "", "sep=;\na;b\n1.5;2\n3;-4\n5;6.25\n", ab},
	{"quotes", "", "\"a,\"\"1\"\"\",\"b\nc\"\n\"1\", \"2\"\n3,5\n", "a,\"1\"=[1 3] b\nc=[2 5]"},
	{"open quote", "", "a,b\n\"1,2\n3,5\n", "error: line 2 opens a quotation"},
	{"titles and units", "", "Study 4,\nRate,250\n,\na,b\nµV,mmHg\n1.5,2\n3,-4\n5,6.25\n", ab + " in [µV mmHg]"},
	{"title without header", "", "My report\n1.5,2\n3,-4\n5,6.25\n", x12 + " ~ skipped 1 line"},
	{"header row", "header-row=2", "x,y\na,b\nfoo,bar\n1.5,2\n3,-4\n5,6.25\n", ab + " in [foo bar]"},
	{"empty rows and columns", "", ",a,,b,\n,1.5,,2,\n\n,3,,-4,\n,5,,6.25,\n,,,,\n", ab},
	{"row of gaps", "", "a,b\n1,2\n,\n3,5\n", "a=[1 NaN 3] b=[2 NaN 5] !! --empty-rows skip"},
	{"row of gaps skipped", "empty-rows=skip", "a,b\n1,2\n,\n3,5\n", "a=[1 3] b=[2 5]"},
	{"index", "", ",a,b\n0,1.5,2\n1,3,-4\n2,5,6.25\n", ab},
	{"R's row names", "", "\"a\" \"b\"\n\"1\" 1.5 2\n\"2\" 3 -4\n\"3\" 5 6.25\n", ab},
	{"pandas numbering", "", ",0,1\n0,1.5,2\n1,3,-4\n2,5,6.25\n", "0=[1.5 3 5] 1=[2 -4 6.25]"},
	{"bits are not numbering", "", "0,1\n1,1\n0,0\n", "x1=[0 1 0] x2=[1 1 0]"},
	{"gaps", "", "a,b\nNA,2\n#N/A,\n5,nan\n1,2\n", "a=[NaN NaN 5 1] b=[2 NaN NaN 2]"},
	{"first row of gaps", "", "a,b\nNaN,NaN\n1,2\n3,5\n", "a=[NaN 1 3] b=[NaN 2 5]"},
	{"first row of gaps, no header", "", "nan nan\n1 2\n3 5\n", "x1=[NaN 1 3] x2=[NaN 2 5]"},
	{"text", "", "a,Fz\n1,2\n3,n.a\n5,6\n7,8\n", `error: t.csv, line 3, column "Fz": "n.a" is not a number`},
	{"text in the first row", "", "a,b\nabout 1,2\n3,4\n5,6\n", `error: line 2, column "a"`},
	{"text in the first row, no header", "", "about 1,2.5\n3,4\n5,6\n", `error: line 1, column 1`},
	{"text in an unwanted column", "processes=a", "a,b\n1,2\n3,n.a\n5,6\n7,8\n", "a=[1 3 5 7]"},
	{"infinity", "", "a,b\n1,2\n3,inf\n", "error: infinite"},
	{"cut short", "", "a,b,c\n1,2,3\n4,5,6\n7,8", "error: line 4: it has 2 cells"},
	{"repeated header", "", "a,b\n1,2\n3,4\na,b\n1,2\n5,6\n7,9\n", "error: line 4: the header is repeated"},
	{"total", "", "id,a,b\nu,1.5,2\nv,3,-4\nw,5,6.25\nTotal,9.5,4.25\n", ab + " ~ summary"},
	{"labels", "", "a,state,b\n1.5,rest,2\n3,task,-4\n5,rest,6.25\n", ab + ` ~ "state"`},
	{"labels asked for", "processes=state,a", "a,state\n1.5,rest\n3,task\n5,rest\n", "state=[0 1 0] a=[1.5 3 5] of [[rest task] []]"},
	{"symbols", "", "s,u\nup,x\ndown,y\nup,NA\nup,x\n", "s=[0 1 0 0] u=[0 1 NaN 0] of [[up down] [x y]]"},
	{"symbols without header", "", "A,C\nG,C\nA,T\nG,T\n", "x1=[0 1 0 1] x2=[0 0 1 1] of [[A G] [C T]]"},
	{"truth values", "", "a,b\nTRUE,false\nFalse,true\n", "a=[1 0] b=[0 1]"},
	{"repeated names", "", "a,a,a_2\n1,2,3\n4,6,5\n", "a=[1 4] a_3=[2 6] a_2=[3 5] !! repeated"},
	{"named rows", "", "a,1,2,4,3,5,0,8\nb,6,7,9,8,0,1,1\n", "a=[1 2 4 3 5 0 8] b=[6 7 9 8 0 1 1]"},
	{"rows", "", "1 2 4 3 5\n6 7 9 8 0\n", "x1=[1 2 4 3 5] x2=[6 7 9 8 0] ~ --axes sp"},
	{"rows by flag", "axes=ps", "1.5,3,5\n2,-4,6.25\n", x12},
	{"rows under times", "", "channel,0,0.5,1,1.5,2,2.5,3\na,1,2,4,3,5,0,8\nb,6,7,9,8,0,1,1\n", "a=[1 2 4 3 5 0 8] b=[6 7 9 8 0 1 1] @2Hz"},
	{"more names than rows", "", "a,b,c,d,e\n1,2,3,4,5\n2,1,5,3,4\n", "a=[1 2] b=[2 1] c=[3 5] d=[4 3] e=[5 4]"},
	{"trials", "", "trial,a\n1,1\n1,3\n2,2\n2,5\n2,4\n", "a=[1 3] | a=[2 5 4]"},
	{"trials by flag", "trial-column=run", "a,run\n1,x\n3,x\n2,y\n", "a=[1 3] | a=[2]"},
	{"trials interleaved", "", "time,trial,a\n0,1,1\n0,2,2\n1,1,3\n1,2,5\n", "a=[1 3] | a=[2 5] @1Hz"},
	{"trials aligned", "", "trial,time,a\n1,-.1,1\n1,0,3\n1,.1,4\n2,0,2\n2,.1,5\n", "a=[1 3 4] | a=[NaN 2 5] @10Hz from -0.1"},
	{"time starts again", "", "t,a\n0,1\n1,3\n2,4\n3,1\n4,1\n5,2\n0,2\n1,5\n", "a=[1 3 4 1 1 2] | a=[2 5] @1Hz"},
	{"time", "", "time,a,b\n0,1.5,2\n0.004,3,-4\n0.008,5,6.25\n", ab + " @250Hz"},
	{"milliseconds", "", "a,b,Time (ms)\n1.5,2,-2\n3,-4,0\n5,6.25,2\n", ab + " @500Hz from -0.002"},
	{"Unix milliseconds", "", "timestamp,a\n1700000000000,1\n1700000000020,3\n", "a=[1 3] @50Hz"},
	{"temperature", "", "T,b\n20.5,2\n20.1,3\n20.9,1\n20.2,1\n", "T=[20.5 20.1 20.9 20.2] b=[2 3 1 1]"},
	{"jump", "", "time,a\n0,1\n1,2\n4,3\n5,4\n", "a=[1 2 NaN NaN 3 4] @1Hz !! 2 samples"},
	{"long jump", "", "time,a\n0,1\n1,2\n9e8,3\n900000001,4\n", "a=[1 2] | a=[3 4] @1Hz !! split"},
	{"uneven", "", "time,a\n0,1\n0.1,2\n1.3,3\n2,4\n7,5\n7.2,6\n", "a=[1 2 3 4 5 6] !! not evenly spaced"},
	{"newest first", "", "date,a\n2024-01-03,1\n2024-01-02,2\n2024-01-01,4\n", "a=[4 2 1] @1.15741e-05Hz !! sorted"},
	{"ISO times", "", "when,a\n2024-01-31T23:59:59.5Z,1\n2024-02-01 05:30:00+05:30,2\n2024-02-01T00:00:00.5,4\n", "a=[1 2 4] @2Hz"},
	{"date and time", "", "Date;Time;a\n31.01.2024;23:59:58;1\n01.02.2024;00:00:00;2\n01.02.2024;00:00:02;4\n", "a=[1 2 4] @0.5Hz"},
	{"American", "", "d,a\n1/31/24 11:00 PM,1\n2/1/24 12:00 AM,2\n2/1/24 1:00 AM,4\n", "a=[1 2 4] @0.000277778Hz"},
	{"month names", "", "d,a\n31 Jan 2024,1\n\"Feb 1, 2024\",2\n02-Feb-2024,4\n", "a=[1 2 4] @1.15741e-05Hz"},
	{"ambiguous dates", "", "d,a\n01/02/2024,1\n02/02/2024,2\n03/02/2024,4\n", "a=[1 2 4] @1.15741e-05Hz !! --dates"},
	{"past midnight", "", "clock,a\n23:59:59,1\n00:00:00,2\n00:00:01,4\n", "a=[1 2 4] @1Hz"},
	{"unnamed time", "", "0 3\n.5 1\n1 4\n1.5 1\n2 5\n2.5 9\n3 2\n3.5 6\n", "x1=[3 1 4 1 5 9 2 6] @2Hz"},
	{"rate and span", "rate=10 from=100ms to=3", "a\n1\n2\n4\n8\n", "a=[2 4] @10Hz from 0.1"},
	{"long", "", "time,channel,value\n0,a,1.5\n0,b,2\n1,b,-4\n1,a,3\n2,a,5\n2,b,6.25\n", ab + " @1Hz"},
	{"long by channel", "", "trial,channel,value\n1,7,1\n1,7,2\n1,8,3\n1,8,4\n2,7,5\n2,8,6\n", "7=[1 2] 8=[3 4] | 7=[5] 8=[6]"},
	{"long twice", "", "time,channel,value\n0,a,1\n0,a,2\n", "error: second value"},
	{"spikes", "", "unit,time\n10,0.1\n2,0.2\n10,0.3\n2,0.15\n2,0.2\n", "2=[0.15 0.2] 10=[0.1 0.3] events !! 1 duplicate"},
	{"spikes in trials", "events", "trial,unit,time_ms\n1,a,100\n1,b,200\n2,a,50\n", "a=[0.1] b=[0.2] | a=[0.05] b=[] events"},
	{"spikes without header", "events", "0.1 1\n0.2 2\n0.3 1\n0.4 2\n", "1=[0.1 0.3] 2=[0.2 0.4] events"},
	{"spike columns", "events", "a,b\n0.1,0.2\n0.3,0.4\n,0.5\n,0.6\n", "a=[0.1 0.3] b=[0.2 0.4 0.5 0.6] events"},
	{"short spike columns", "events", "a,b\n0.1,0.2\n0.3\n0.5\n0.6\n0.7\n", "a=[0.1 0.3 0.5 0.6 0.7] b=[0.2] events"},
	{"spike rows", "events axes=ps", "a 0.1 0.3\nb 0.2 0.4 0.5\n", "a=[0.1 0.3] b=[0.2 0.4 0.5] events"},
	{"spike list", "events", "0.1\n0.2\n0.3\n", "x1=[0.1 0.2 0.3] events"},
	{"accountants", "", "a,b\n1.5,2\n3,4-\n5,(6.25)\n", "a=[1.5 3 5] b=[2 -4 -6.25]"},
	{"units in cells", "", "a,b\n1,2 mV\n3,4 mV\n5,6 mV\n2,7 mV\n1,9 mV\n", `error: line 2, column "b": "2 mV" is not a number`},
	{"text in the first spike", "", "unit,time\na,about 1\nb,2\na,3\nb,4\n", `error: line 2, column "time"`},
	{"spikes with remarks", "", "unit,time,remark\na,#DIV/0!,x\nb,2,x\na,3,y\nb,4,x\nTotal,9,\n", "a=[3] b=[2 4] events !! without a time"},
	{"numbers for names", "", "1,2\n0.5,2.5\n3.5,1.5\n", "1=[0.5 3.5] 2=[2.5 1.5] ~ --header-row 0"},
	{"numbers that may be names", "", "11,25,30\n0.5,2.5,1.5\n3.5,1.5,2.5\n", "x1=[11 0.5 3.5] x2=[25 2.5 1.5] x3=[30 1.5 2.5] !! --header-row 1"},
	{"a start at 0 and 1", "", "0,1\n0.1,0.9\n0.2,0.7\n0.3,0.6\n", "x1=[0 0.1 0.2 0.3] x2=[1 0.9 0.7 0.6]"},
	{"words and numbers for names", "", "Fz,2,3\n0.5,2.5,1.5\n3.5,1.5,2.5\n", "Fz=[0.5 3.5] 2=[2.5 1.5] 3=[1.5 2.5]"},
	{"remark below", "", "a,b\n1.5,2\n3,-4\n5,6.25\n\nEnd of export\n", ab + " ~ line 6"},
	{"remark within", "", "a,b\n1.5,2\n3,-4\nPaused\n5,6.25\n7,8\n9,1\n", "error: line 4"},
	{"PhysioNet", "", "'Elapsed time','a'\n'hh:mm:ss.mmm','mV'\n'0:00.000',1\n'0:00.004',3\n", "a=[1 3] @250Hz in [mV]"},
	{"LabChart", "", "Interval=\t1 s\nChannelTitle=\ta\tb\nRange=\t10 V\t10 V\n0\t1.5\t2\n1\t3\t-4\n2\t5\t6.25\n", ab + " @1Hz in [10 V 10 V]"},
	{"packed dates", "", "date,a\n20240130,1\n20240131,2\n20240201,4\n", "a=[1 2 4] @1.15741e-05Hz"},
	{"other clocks", "", "d,a\n20240131T130509Z,1\nWed Jan 31 13:05:10 2024,2\n2024-01-31 14:05:11 CET,4\n", "a=[1 2 4] @1Hz"},
	{"a late time", "", "Relative time (ms),a\n0,1\n10,2\n20,3\n30,4\n40,5\n55,6\n60,7\n70,8\n80,9\n90,8\n100,7\n110,6\n", "a=[1 2 3 4 5 6 7 8 9 8 7 6] @100Hz"},
	{"not long format", "", "signal,value\n1,2\n0,1\n1,1\n", "signal=[1 0 1] value=[2 1 1]"},
	{"not spikes", "", "time,cell\n0,2\n1,1\n2,1\n", "cell=[2 1 1] @1Hz"},
	{"units as NumPy writes them", "events", "1.0e+00 0.1\n2.0e+00 0.2\n1 0.3\n2.0 0.4\n2.0 0.5\n1 0.6\n", "1=[0.1 0.3 0.6] 2=[0.2 0.4 0.5] events"},
	{"units of tetrodes", "", "unit,time\n1.1,1\n1.10,2\n", "1.1=[1] 1.10=[2] events"},
	{"a slip of case", "", "unit,time\nab,1\nAb.,2\n", "ab=[1] Ab.=[2] events !! look alike"},
	{"an accent in two spellings", "", "unit,time\n\u00e9,1\ne\u0301,2\n", "\u00e9=[1] e\u0301=[2] events !! look alike"},
	{"text in a list's first spike", "events", "time\nabout 1\n2\n3\n4\n", `error: line 2, column "time"`},
	{"spike columns with remarks", "events", "a,b,note\n0.1,0.2,ok\n0.3,0.4,ok\n", "a=[0.1 0.3] b=[0.2 0.4] events !! left out column"},
	{"two rows of names", "", "part,nose,,tail\ncoords,x,y,x\n0,1,2,3\n1,5,4,1\n2,2,7,2\n", "nose x=[1 5 2] nose y=[2 4 7] tail x=[3 1 2]"},
	{"a row for the index's name", "", "Price,Close,Close\nTicker,a,b\nDate,,\n2024-01-01,1.5,2\n2024-01-02,3,-4\n2024-01-03,5,6.25\n", ab + " @1.15741e-05Hz ~ every 24h"},
	{"two levels of index", "", ",,a\n0,0,4\n0,1,3\n0,2,5\n0,3,1\n0,4,1\n0,5,2\n1,0,2\n1,1,7\n", "a=[4 3 5 1 1 2] | a=[2 7]"},
	{"year and month", "", "YR MON a b\n1950 11 1.5 2\n1950 12 3 -4\n1951 1 5 6.25\n", ab + " @3.80257e-07Hz ~ hold the date"},
	{"subjects", "", "subject,a,b\n1,1.5,2\n1,3,-4\n2,5,6.25\n", ab + ` !! --trial-column "subject"`},
	{"a code for gaps", "", "a\n1\n-99.99\n3\n", "a=[1 -99.99 3] !! --missing -99.99"},
	{"a code for gaps, named", "missing=-99.99", "a\n1\n-99.99\n3\n", "a=[1 NaN 3]"},
	{"no code for gaps", "", "a\n100\n-99\n3\n", "a=[100 -99 3]"},
	{"spikes padded with zeros", "events missing=0", "a,b\n0.1,0.2\n0.3,0\n", "a=[0.1 0.3] b=[0.2] events"},
	{"Markdown", "", "| a | b |\n|---|--:|\n| 1.5 | 2 |\n| 3 | -4 |\n| 5 | 6.25 |\n", ab},
	{"JSON", "", `{"a":[1,2],"b":[3,4]}`, "error: it is JSON"},
	{"empty", "", "", "error: empty"},
	{"header only", "", "a,b\n", "error: no rows of data"},
	{"comments only", "", "# a\n", "error: no data"},
	{"binary", "", "\x00\x00\x00\x01\x02\x03", "error: no known format"},
	{"unknown process", "processes=c", "a,b\n1,2\n", `error: no process named "c"; the processes are a, b`},
	{"foreign option", "variable=x", "a,b\n1,2\n", "error: --variable does not apply to a text file"},
}

func TestText(t *testing.T) {
	for _, c := range textCases {
		t.Run(c.name, func(t *testing.T) {
			d, err := read(t, c.flags, "t.csv", "t.csv", c.text)
			expect(t, d, err, c.want)
		})
	}
}

func TestRoundedTimesGiveTheRateAndNoGaps(t *testing.T) {
	for _, c := range []struct {
		rate     float64
		decimals int
	}{{256, 3}, {512, 3}, {600, 3}, {800, 3}, {2048, 3}, {300, 6}, {10, 0}, {1 / 0.72, 2}, {30000, 9}} {
		var b strings.Builder
		b.WriteString("time,a\n")
		for i := range 5000 {
			fmt.Fprintf(&b, "%.*f,%d\n", c.decimals, float64(i)/c.rate, i%7)
		}
		d, err := read(t, "", "t", "t", b.String())
		if err != nil {
			t.Fatal(err)
		}
		if d.Rate != c.rate || d.Samples() != 5000 || d.Warnings != nil {
			t.Errorf("%v: %v Hz, %d samples, %q", c, d.Rate, d.Samples(), d.Warnings)
		}
	}
}

func TestWhatFollowsTheHeadCounts(t *testing.T) {
	start := "a;b;c\n" + strings.Repeat("1,500;2;\n", 3000)
	d, err := read(t, "", "t", "t", start+"0,25;2;7\n")
	if err != nil {
		t.Fatal(err)
	}
	if v := d.Trials[0].Values; v[0][0] != 1.5 || v[2][3000] != 7 {
		t.Errorf("a starts with %v and c ends with %v", v[0][0], v[2][3000])
	}
	d, err = read(t, "", "t", "t", start+"0,25;x;7\n")
	expect(t, d, err, `error: line 3002, column "b"`)
}

func TestSeveralFiles(t *testing.T) {
	files := []string{
		"d/r2.csv", "a,b\n1,2\n3,5\n", "d/r10.csv", "b,a\n6,7\n", "other.csv", "a,c\n1,2\n",
		"u1.txt", "0.1\n0.3\n", "u2.txt", "time\n0.2\n", "s1.csv", "unit,time\na,1.5\n", "s2.csv", "unit,time\nb,2.5\na,3.5\n",
		"w1.csv", "w\nup\ndown\nup\n", "w2.csv", "w\ndown\nup\nup\n",
	}
	for _, c := range []struct{ flags, names, want string }{
		{"", "d/r2.csv d/r10.csv", "a=[1 3] b=[2 5] | a=[7] b=[6]"},
		{"", "d", "a=[1 3] b=[2 5] | a=[7] b=[6]"},
		{"", "d/r2.csv other.csv", "error: trials need the same"},
		{"processes=a", "d/r2.csv other.csv", "a=[1 3] | a=[1]"},
		{"", "w1.csv w2.csv", "w=[0 1 0] | w=[1 0 0] of [[up down]]"},
		{"events", "u1.txt u2.txt", "u1=[0.1 0.3] u2=[0.2] events"},
		{"events processes=u2", "u1.txt u2.txt", "u2=[0.2] events"},
		{"events", "s1.csv s2.csv", "a=[1.5] b=[] | a=[3.5] b=[2.5] events"},
		{"", "missing.csv", "error: missing.csv: file does not exist"},
	} {
		t.Run(c.names, func(t *testing.T) {
			d, err := read(t, c.flags, c.names, files...)
			expect(t, d, err, c.want)
		})
	}
}
