//go:build wgpu

package shaders

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
)

// withAddressSpace runs f while the process can map only so many more bytes. A software
// adapter's memory is the process's own.
func withAddressSpace(t *testing.T, bytes uint64, f func()) {
	var before syscall.Rlimit
	var pages uint64
	text, err := os.ReadFile("/proc/self/statm")
	_, scanErr := fmt.Sscan(string(text), &pages)
	if err := errors.Join(err, scanErr, syscall.Getrlimit(syscall.RLIMIT_AS, &before)); err != nil {
		t.Fatal(err)
	}
	tight := syscall.Rlimit{Cur: pages*uint64(os.Getpagesize()) + bytes, Max: before.Max}
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &tight); err != nil {
		t.Fatal(err)
	}
	f()
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &before); err != nil {
		t.Fatal(err)
	}
}

// Package device tests that the engine then tries smaller pieces.
func TestRunningOutOfMemoryIsErrMemory(t *testing.T) {
	b := open(t, Settings{})
	q := &queue{Backend: b}
	const most = 1 << 25
	var err error
	withAddressSpace(t, 300<<20, func() { err = q.Resize(0, device.Sizes{most, most, most, most, most, most, most}) })
	if !errors.Is(err, device.ErrMemory) && b.Software() {
		t.Errorf("got %v", err)
	}
	if err := q.Resize(0, device.Sizes{}); err != nil {
		t.Fatal(err)
	}
	devicetest.Agree(t, b, sample.Shape{Points: 50, X: 1, Y: 1, Z: 1, Sources: 2, Maps: 2, K: 4})
}
