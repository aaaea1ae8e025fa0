package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/native/internal/remote"
)

// serveWebGPU is set by a build with the tag wgpu.
var serveWebGPU func(hardwareOnly bool) error

var errNoWebGPU = errors.New("this program was built without WebGPU; run ./build.sh on a machine with a C compiler")

// deviceCommand is how this program runs as its own child, holding a WebGPU device.
func deviceCommand() *cobra.Command {
	var hardwareOnly bool
	cmd := &cobra.Command{Use: "device", Hidden: true, Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
		if serveWebGPU == nil {
			return errNoWebGPU
		}
		return serveWebGPU(hardwareOnly)
	}}
	cmd.Flags().BoolVar(&hardwareOnly, "hardware", false, "refuse a software adapter")
	return cmd
}

// gpu is a back end that lives in a child process, and that all jobs share.
type gpu struct{ *remote.Backend }

type gpuSet struct{ cuda, webgpu, webgpuHardware gpu }

var gpus = sync.OnceValue(func() gpuSet {
	self, err := os.Executable()
	if err != nil {
		self = os.Args[0]
	}
	if target, err := filepath.EvalSymlinks(self); err == nil {
		self = target
	}
	return gpuSet{
		cuda:           gpu{remote.New("cuda", filepath.Join(filepath.Dir(self), "headwater-cuda"), "device")},
		webgpu:         gpu{remote.New("webgpu", self, "device")},
		webgpuHardware: gpu{remote.New("webgpu", self, "device", "--hardware")},
	}
})

// start opens and checks the device. It describes it, or says what is missing.
func (g gpu) start(ctx context.Context) (remote.Description, error) {
	if g.Name() == "webgpu" && serveWebGPU == nil {
		return remote.Description{}, errNoWebGPU
	}
	description, err := g.Start(ctx)
	if g.Name() == "cuda" {
		err = explainCUDA(err)
	}
	return description, err
}

// open is an auto.Opener.
func (g gpu) open(ctx context.Context) (auto.Device, error) {
	if _, err := g.start(ctx); err != nil {
		return nil, err
	}
	return g, nil
}

// explainCUDA reads the ways in which headwater-cuda fails before it can speak for itself.
func explainCUDA(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("headwater-cuda is not beside this program; ./build.sh makes it on Linux with a C compiler and Python, and it needs NVIDIA's driver")
	}
	exit, ok := errors.AsType[*remote.Exit](err)
	switch {
	case !ok:
		return err
	case strings.Contains(exit.Words, "libcuda.so.1: cannot open"):
		return errors.New("NVIDIA's driver is not installed (there is no libcuda.so.1); CUDA needs an NVIDIA GPU and driver 525 or later")
	case strings.Contains(exit.Words, "undefined symbol"):
		return fmt.Errorf("NVIDIA's driver is too old; CUDA needs 525 or later (%s)", exit.Words)
	case strings.Contains(exit.Words, "Error in initialization"):
		words := strings.Fields(exit.Words)
		return fmt.Errorf("NVIDIA's driver found no usable GPU (%s); see what nvidia-smi says", words[len(words)-1])
	}
	return err
}

// closeGPUs ends the children before this process, so that none outlives it.
func closeGPUs() {
	all := gpus()
	for _, g := range []gpu{all.cuda, all.webgpu, all.webgpuHardware} {
		g.Close()
	}
}
