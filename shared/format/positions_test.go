package format_test

import (
	"fmt"
	"strings"
	"testing"
)

var positionCases = []struct{ flags, table, want string }{
	{"positions=10-20", "", "map[Fz:{0 0.4} T8:{0.8 0}]"},
	{"positions=Fz=0:0.5,T8=1:0", "", "map[Fz:{0 0.5} T8:{1 0}]"},
	{"positions=p processes=T8", "name,x,y\nFz,0,0.5\nt8,1,0\nOz,0,-1\n", "map[T8:{1 0}]"},
	{"positions=p", "Fz;100;300\nT8;100;100,0\n", "map[Fz:{0 0.9} T8:{0 -0.9}]"},
	{"positions=p", "label x y z\nFz 0 1 1\nT8 1.41421 0 0\nEOG n/a n/a n/a\n", "map[Fz:{0 0.4} T8:{0.8 0}]"},
	{"positions=p", "labels\ttheta\tradius\nFz\t0\t0.25\nT8\t90\t0.5\n", "map[Fz:{0 0.4} T8:{0.8 0}]"},
	{"positions=p.locs", "1 0 0.25 Fz..\n2 90 0.5 T8..\n", "map[Fz:{0 0.4} T8:{0.8 0}]"},
	{"positions=p", "name,x,y\nFz,0,up\n", `p: entry 2: "up" is not a number`},
	{"positions=p", "Fz,0,1\nFz,1,1\n", "has a position already"},
	{"positions=p", "C3,0,1\n", "places none of the processes"},
	{"positions=q", "", "q: file does not exist"},
}

func TestPositions(t *testing.T) {
	for _, c := range positionCases {
		d, err := read(t, c.flags, "t", "t", "Fz,T8\n1,2\n3,5\n", "p", c.table, "p.locs", c.table)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(d.Positions)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s with %q: got %s, want %s", c.flags, c.table, got, c.want)
		}
	}
}

// BrainVision's angles are those of its standard caps: Fz is 45,90 and T7 is -90,0.
func TestBrainVisionPositions(t *testing.T) {
	d, err := read(t, "", "r", "r", vhdr+"[Coordinates]\nCh1=1,45,90\nCh2=1,-90,0", "r.vmrk", vmrk, "r.eeg", eeg)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(d.Positions); got != "map[a,b:{0 0.4} c:{-0.8 0}]" {
		t.Error(got)
	}
}
