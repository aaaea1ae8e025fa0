package ensemble

import (
	"fmt"
	"testing"
)

func TestExplain(t *testing.T) {
	chain := []Edge{{0, 1, 2, 0.5}, {1, 2, 3, 0.5}, {2, 3, 4, 0.5}}
	for _, c := range []struct {
		edge      Edge
		tolerance int
		want      string
	}{
		{Edge{0, 3, 9, 0.1}, 0, "{cascade [1 2]}"},
		{Edge{0, 3, 10, 0.1}, 0, "{ []}"},
		{Edge{0, 3, 10, 0.1}, 1, "{cascade [1 2]}"},
		{Edge{0, 3, 9, 0.9}, 0, "{ []}"}, // stronger than the path that would explain it
		{Edge{3, 0, 9, 0.1}, 5, "{ []}"},
	} {
		got := Explain(append(chain[:3:3], c.edge), c.tolerance)
		if fmt.Sprint(got) != "[{ []} { []} { []} "+c.want+"]" {
			t.Errorf("%+v within %d: got %v, want %s for it alone", c.edge, c.tolerance, got, c.want)
		}
	}
}

func TestTwoLinksDoNotExplainEachOther(t *testing.T) {
	// With 1 and 2 driving each other, either link from 0 could be a cascade through the other.
	got := Explain([]Edge{{0, 1, 5, 0.2}, {0, 2, 5, 0.1}, {1, 2, 1, 0.5}, {2, 1, 1, 0.5}}, 1)
	if want := "[{ []} {cascade [1]} { []} { []}]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
