//go:build !amd64 && !arm64 && !(js && wasmsimd)

package spikes

func accelerated() []*kernel { return nil }
