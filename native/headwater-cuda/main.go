//go:build cuda

// Command headwater-cuda holds the NVIDIA GPUs for headwater, which starts it. It
// is a program of its own because it cannot load without NVIDIA's driver.
package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/headwater-net/headwater/cuda"
	"github.com/headwater-net/headwater/native/internal/remote"
)

func main() {
	if !slices.Equal(os.Args[1:], []string{"device"}) {
		fmt.Fprintln(os.Stderr, "headwater-cuda is started by headwater. Keep the two in one folder, and run: headwater doctor")
		os.Exit(2)
	}
	err := remote.Serve(func(ctx context.Context) (*cuda.Backend, error) { return cuda.Open(ctx, cuda.Settings{}) })
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
