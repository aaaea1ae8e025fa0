//go:build !linux && !darwin

package memory

import "runtime"

// available is all that WebAssembly can address, and elsewhere a usual machine's memory.
func available() float64 {
	if runtime.GOARCH == "wasm" {
		return 4 << 30
	}
	return 16 << 30
}
