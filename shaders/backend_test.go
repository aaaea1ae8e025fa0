//go:build js || wgpu

package shaders

import (
	"errors"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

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
	t.Logf("adapter: %s, software: %v", b.Device(), b.Software())
	if err := searchtest.Check(t.Context(), b); err != nil {
		t.Fatal(err)
	}
	devicetest.Edges(t, b)
}

func TestSplitAndResumed(t *testing.T) {
	devicetest.Splits(t, open(t, Settings{limits: devicetest.Tight}))
}

// One leaf of this batch takes more loop iterations than Mesa's software driver runs.
func TestLoopsCutShortGiveNoWrongSum(t *testing.T) {
	batch := sample.Shape{Points: 32, X: 6000, Y: 1, Z: 1, Sources: 1, Maps: 1, K: 30}.Batch()
	sums, err := open(t, Settings{}).Sums(t.Context(), batch)
	if t.Log(err); !errors.Is(err, device.ErrUnfit) && !slices.Equal(sums, searchtest.BruteForce(batch)) {
		t.Errorf("got %v, %v", sums, err)
	}
}

func TestHardwareOnlyRefusesSoftware(t *testing.T) {
	software := open(t, Settings{}).Software()
	b, err := Open(t.Context(), Settings{HardwareOnly: true})
	if err == nil {
		b.Close()
	}
	if errors.Is(err, ErrSoftware) != software {
		t.Errorf("software is %v, and Open said %v", software, err)
	}
}
