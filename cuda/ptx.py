"""Compiles search.cu with NVIDIA's NVRTC, and checks or writes search.ptx.

Either way it assembles the PTX for each architecture, and fails on a register spill.
"""

import argparse
import ctypes
import re
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
NVIDIA = Path(sysconfig.get_path("purelib")) / "nvidia"
ARCHITECTURES = (70, 75, 80, 86, 89, 90)
# Distances must round as the CPU's do.
OPTIONS = (b"--gpu-architecture=compute_70", b"--std=c++17", b"--fmad=false", b"--ftz=false")
HEADER = "// Code generated from search.cu by ptx.py. DO NOT EDIT.\n"


def compile_ptx(source: bytes) -> str:
    lib = NVIDIA / "cuda_nvrtc" / "lib"
    for builtins in lib.glob("libnvrtc-builtins.so*"):
        ctypes.CDLL(str(builtins))
    nvrtc = ctypes.CDLL(str(lib / "libnvrtc.so.12"))
    program = ctypes.c_void_p()
    if nvrtc.nvrtcCreateProgram(ctypes.byref(program), source, b"search.cu", 0, None, None):
        sys.exit("NVRTC did not take search.cu")

    def fetch(what: str) -> str:
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{what}Size")(program, ctypes.byref(size))
        text = ctypes.create_string_buffer(size.value)
        getattr(nvrtc, f"nvrtcGet{what}")(program, text)
        return text.value.decode()

    failed = nvrtc.nvrtcCompileProgram(program, len(OPTIONS), (ctypes.c_char_p * len(OPTIONS))(*OPTIONS))
    if (log := fetch("ProgramLog").strip()) or failed:
        sys.exit(log or f"NVRTC failed with status {failed}")
    return HEADER + fetch("PTX")


def assemble(ptx: Path, architecture: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ptxas = NVIDIA / "cuda_nvcc" / "bin" / "ptxas"
        command = [str(ptxas), "-v", f"-arch=sm_{architecture}", "-o", f"{folder}/search.cubin", str(ptx)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    kernels = re.findall(
        r"properties for (\w+)\s+(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads"
        r".*?Used (\d+) registers",
        done.stderr,
        re.DOTALL,
    )
    if done.returncode or len(kernels) != ptx.read_text().count(".entry "):
        sys.exit(f"ptxas failed for sm_{architecture}:\n{done.stderr}")
    for name, *local, _ in kernels:
        if any(map(int, local)):
            sys.exit(f"{name} spills or has a stack on sm_{architecture}:\n{done.stderr}")
    print(f"sm_{architecture}: no spills; registers:", ", ".join(f"{k[0]} {k[-1]}" for k in sorted(kernels)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="replace search.ptx instead of checking it")
    shipped = HERE / "search.ptx"
    write = parser.parse_args().write
    fresh = compile_ptx((HERE / "search.cu").read_bytes())
    if write:
        shipped.write_text(fresh)
    elif shipped.read_text() != fresh:
        sys.exit("cuda/search.ptx does not match search.cu; run go generate ./cuda")
    for architecture in ARCHITECTURES:
        assemble(shipped, architecture)


if __name__ == "__main__":
    main()
