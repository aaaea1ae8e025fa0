//go:build js || wgpu

package shaders

import (
	"errors"
	"testing"

	"github.com/headwater-net/headwater/internal/device/devicetest"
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
