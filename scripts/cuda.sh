# The CUDA back end. It is built against NVIDIA's headers from PyPI, and tested
# against a stand-in for the driver, so neither needs a GPU or the CUDA toolkit.

cuda_include() { echo "$cache"/venv/lib/python*/site-packages/nvidia/cuda_runtime/include; }

# cuda_stubs makes a libcuda.so to link against, with every function of cuda.h
# answering CUDA_ERROR_NOT_SUPPORTED. At run time the real driver takes its place.
cuda_stubs() {
	mkdir -p "$cache/cuda/link" &&
		cc -E -P "$(cuda_include)/cuda.h" | grep -oE '\bcu[A-Z][A-Za-z0-9_]* *\(' | sort -u |
		sed 's/.*/__attribute__((weak)) int &) { return 801; }/' >"$cache/cuda/stubs.c" &&
		cc -c -fPIC -o "$cache/cuda/stubs.o" "$cache/cuda/stubs.c" &&
		cc -shared -Wl,-soname,libcuda.so.1 -o "$cache/cuda/link/libcuda.so" "$cache/cuda/stubs.o"
}

# with_cuda COMMAND... runs a Go tool that compiles code with the tag cuda.
with_cuda() {
	need_python cuda/requirements.txt && once "stubs $(cat cuda/requirements.txt)" cuda_stubs &&
		CGO_CFLAGS="-O1 -w '-I$(cuda_include)'" CGO_LDFLAGS="'-L$cache/cuda/link'" "$@"
}

cuda_executable() { with_cuda go build -tags cuda -o bin/headwater-cuda ./native/headwater-cuda; }

cuda_build() {
	if [[ $(go env GOOS) != linux ]] || ! have_cgo; then
		say "the back end cuda is left out, as it needs Linux and a C compiler"
	elif cuda_executable; then
		say "bin/headwater-cuda has the back end cuda; it runs where NVIDIA's driver is installed"
	else
		rm -f bin/headwater-cuda
		say "the back end cuda is left out, for the reason above; it needs python3 with venv, to fetch NVIDIA's headers"
	fi
}

# with_standin COMMAND... runs a command in which bin/headwater's CUDA back end
# meets the stand-in driver. tests/cuda/driver.cpp lists the variables that steer it.
with_standin() {
	local sum folder
	sum=$(cat tests/cuda/*.{cpp,h,py} cuda/search.ptx | cksum | tr ' ' -)
	folder=$cache/cuda/standin-$sum
	need_debian g++
	cuda_executable
	once "stand-in $sum" cuda_standin "$folder"
	LD_LIBRARY_PATH=$folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} "$@"
}

# The fibres jump between stacks, which a fortified longjmp or a shadow stack forbids.
cuda_standin() {
	mkdir -p "$1" &&
		python3 tests/cuda/translate.py cuda/search.ptx >"$1/kernels.h" &&
		g++ -std=c++17 -O2 -Wall -Wextra -Werror -I "$1" -fwrapv -ffp-contract=off -fno-strict-aliasing -fno-semantic-interposition \
			-U_FORTIFY_SOURCE -fcf-protection=none -shared -fPIC -isystem "$(cuda_include)" \
			-Wl,-soname,libcuda.so.1 -o "$1/libcuda.so.1" tests/cuda/driver.cpp "$cache/cuda/stubs.o"
}

# cuda_ptx [--write] compiles the kernels with NVIDIA's compiler, and checks or replaces the shipped PTX.
cuda_ptx() {
	need_python tests/cuda/requirements.txt
	"$cache/venv/bin/python" cuda/ptx.py "$@"
}

cuda_lint() {
	with_cuda lint_go --build-tags cuda,standin ./cuda/... ./native/headwater-cuda/...
}

cuda_test() {
	cuda_ptx
	with_standin with_cuda go test -count=1 -tags cuda,standin ./cuda/...
	need_python tests/requirements.txt
	with_standin pytest -q tests/gpu/test_cuda.py
}

# On a machine with a GPU, this is the check and the benchmark of both GPU back ends.
cuda_bench() { python3 tests/bench/gpu.py bin/headwater; }
