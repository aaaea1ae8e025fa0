package shaders

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/cogentcore/webgpu/wgpu"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
)

var long = sample.Shape{Points: 2000, X: 1, Y: 1, Z: 2, Sources: 1, Maps: 64, K: 4}

// doomed returns a back end whose device goes away in the middle of a long batch.
func doomed(t *testing.T) *Backend {
	b := open(t, Settings{})
	time.AfterFunc(50*time.Millisecond, func() { b.js.Call("destroy") })
	return b
}

func TestLostDeviceFailsLoudly(t *testing.T) {
	b := doomed(t)
	for range 2 {
		if sums, err := b.Sums(t.Context(), long.Batch()); err == nil || !strings.Contains(err.Error(), "lost") {
			t.Errorf("got %v, %v", sums, err)
		}
	}
}

func TestAutoOutlivesTheDevice(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	var said error
	b := auto.New(auto.Settings{
		CPU: cpu, Eager: true, Say: func(err error) { said = err },
		Open: func(context.Context) (auto.Device, error) { return doomed(t), nil },
	})
	defer b.Close()
	devicetest.Agree(t, b, long)
	if !errors.As(said, new(*auto.Failure)) || b.Name() != "cpu" {
		t.Errorf("auto said %v, and is named %s", said, b.Name())
	}
}

func TestBrowserErrorsAreReturned(t *testing.T) {
	b := open(t, Settings{})
	err := b.call(func() error {
		_, err := b.device.CreateBuffer(&wgpu.BufferDescriptor{Size: 4}) // no usage
		return err
	})
	if err == nil {
		t.Error("an invalid buffer raised no error")
	}
}
