// Package shaders is the WebGPU back end, for the browser and, with the build tag
// wgpu, for native programs.
//
// In a browser it needs navigator.gpu, which a page or a worker has in a secure
// context, and no other global. Open, Sums and Close wait for promises: call them
// from a goroutine, never directly from a js.Func.
//
// A back end asked for by name is Open(ctx, Settings{}), wrapped in auto.Only. For
// the choice "auto", give Hardware to package internal/gpu/auto:
//
//	b := auto.New(auto.Settings{CPU: cpu, Open: shaders.Hardware, Say: note})
//	defer b.Close()
package shaders
