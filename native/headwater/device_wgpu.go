//go:build wgpu

package main

import (
	"context"

	"github.com/headwater-net/headwater/native/internal/remote"
	"github.com/headwater-net/headwater/shaders"
)

func init() {
	serveWebGPU = func(hardwareOnly bool) error {
		return remote.Serve(func(ctx context.Context) (*shaders.Backend, error) {
			return shaders.Open(ctx, shaders.Settings{HardwareOnly: hardwareOnly})
		})
	}
}
