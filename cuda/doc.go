// Package cuda is the back end for NVIDIA GPUs. It needs the build tag cuda and
// CUDA 12's headers. A program that imports it does not start without the driver,
// so the command keeps it in a second executable.
package cuda

//go:generate bash -c "cd .. && source scripts/common.sh && source scripts/cuda.sh && cuda_ptx --write"
