// Package shaders is the WebGPU back end, for the browser and, with the build tag
// wgpu, for native programs.
//
// In a browser it needs navigator.gpu, which a page or a worker has in a secure
// context, and no other global. Open and Sums wait for promises: call them from
// a goroutine, never directly from a js.Func.
//
// A back end asked for by name is Open(ctx, Settings{}), and fails loudly. For
// the choice "auto", give Hardware to package internal/auto:
//
//	b := auto.New(auto.Settings{CPU: cpu, Open: shaders.Hardware, Say: note})
//	defer b.Close()
package shaders

import "errors"

// Settings configure Open. The zero value takes the best adapter, software or not.
type Settings struct {
	// HardwareOnly makes Open return ErrSoftware before it spends any time on a
	// software adapter.
	HardwareOnly bool

	// Tests lower these, to split small batches as large ones are.
	memory int64
	steps  int
}

// ErrSoftware is Open's refusal under HardwareOnly.
var ErrSoftware = errors.New("the only WebGPU adapter is a software one, slower than the CPU back end")
