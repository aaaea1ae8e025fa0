//go:build cuda

package cuda

import (
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

// The tests in this file hold for any driver, real or not.

func open(t *testing.T, s Settings) *Backend {
	t.Helper()
	b, err := Open(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

func TestConformance(t *testing.T) {
	b := open(t, Settings{})
	t.Log(b.Device())
	if err := searchtest.Check(t.Context(), b); err != nil {
		t.Fatal(err)
	}
	devicetest.Edges(t, b)
}

func TestSplitAndResumed(t *testing.T) {
	devicetest.Splits(t, open(t, Settings{limits: devicetest.Tight}))
}
