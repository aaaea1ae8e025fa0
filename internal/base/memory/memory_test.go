package memory

import (
	"math"
	"testing"

	"github.com/headwater-net/headwater/internal/base/fault"
)

func TestTheVariableSetsTheBudget(t *testing.T) {
	for text, want := range map[string]float64{"500MB": 5e8, "1.5 gb": 1.5e9, "2GiB": 2 << 30, "8G": 8e9, "4096": 4096} {
		t.Setenv(Variable, text)
		if got := Budget(); got != want {
			t.Errorf("%s: %g bytes", text, got)
		}
	}
	t.Setenv(Variable, "")
	if got := Budget(); got < 1e8 || math.IsInf(got, 0) {
		t.Errorf("the machine's budget is %g bytes", got)
	}
	t.Setenv(Variable, "plenty")
	if err := Check(1, "it", ""); !fault.IsInput(err) {
		t.Errorf("a budget that is no amount gave %v", err)
	}
}

func TestARefusalHasTheSizeAndTheRemedy(t *testing.T) {
	t.Setenv(Variable, "500MB")
	if err := Check(5e8, "it", ""); err != nil {
		t.Error(err)
	}
	err := Check(1.25e10, "the job", "ask for less")
	if want := "the job would take 12.5 GB of memory, and 500 MB are available; ask for less"; !fault.IsInput(err) || err.Error() != want {
		t.Errorf("got %v", err)
	}
}
