"""The built command on CUDA. scripts/cuda.sh puts the stand-in driver on LD_LIBRARY_PATH."""

import copy
import json
import os
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT


def test_gives_the_cpus_result(headwater, analysis):
    headwater.assert_same_as_cpu(analysis, "cuda")


def test_ensemble_on_two_small_gpus(headwater, tmp_path):
    def launches(name, **env):
        headwater.assert_same_as_cpu("ensemble", "cuda", STANDIN_REPORT=str(tmp_path / name), **env)
        reports = [json.loads(line) for line in (tmp_path / name).read_text().splitlines()]
        assert not any(report["leaks"] for report in reports)
        return [report["launches"] for report in reports]

    (whole,) = launches("one")
    split = launches("two", STANDIN_DEVICES="2", STANDIN_MEMORY="400000", STANDIN_TAKEN="150000")
    assert len(split) == 2
    assert min(split) > 5 * whole


@pytest.mark.parametrize(
    ("env", "says"),
    [
        ({"STANDIN_DEVICES": "0"}, "found no usable GPU (NoDevice)"),
        ({"STANDIN_OLD": "0"}, "compute capability 6"),
        ({"STANDIN_LOSE_AFTER": "0"}, "failed its check"),
        ({"STANDIN_MEMORY": "1000"}, "does not fit"),
    ],
)
def test_fails_loudly(headwater, env, says):
    done = headwater.analyse("infer", "cuda", **env)
    assert (done.returncode, done.stdout) == (1, "")
    assert says in done.stderr


def test_fails_loudly_when_lost_after_its_check(headwater, tmp_path):
    report = tmp_path / "report"
    headwater.analyse("estimate", "cuda", STANDIN_REPORT=str(report)).check_returncode()
    # The check and one estimate take fewer launches than the check and a search.
    launches = json.loads(report.read_text())["launches"]
    done = headwater.analyse("infer", "cuda", STANDIN_LOSE_AFTER=str(launches))
    assert (done.returncode, done.stdout) == (1, "")
    assert "failed or was lost" in done.stderr
    assert "failed its check" not in done.stderr


def test_without_a_driver(headwater, tmp_path):
    # A machine that has NVIDIA's driver is made to look as if it could not load it.
    libraries = subprocess.run(["ldd", ROOT / "bin/headwater-cuda"], env={}, capture_output=True, text=True)
    installed = "libcuda.so.1 => not found" not in libraries.stdout
    env = {"LD_LIBRARY_PATH": "", "CUDA_VISIBLE_DEVICES": ""}
    done = headwater.analyse("infer", "cuda", **env)
    assert (done.returncode, done.stdout) == (1, "")
    assert ("no usable GPU" if installed else "NVIDIA's driver is not installed") in done.stderr
    assert headwater.analyse("infer", "auto", **env).returncode == 0

    alone = copy.copy(headwater)
    alone.path = shutil.copy(headwater.path, tmp_path)
    assert "headwater-cuda is not beside this program" in alone.analyse("infer", "cuda").stderr


def test_doctor_reports_a_faulty_gpu(headwater):
    done = headwater.run("doctor", STANDIN_LOSE_AFTER="0")
    assert done.returncode == 1
    assert "cuda    failed" in done.stdout


def test_auto_carries_on_when_no_gpu_passes(headwater, tmp_path):
    """The job is large enough for auto to try the GPUs, and is stopped once it has."""
    data = tmp_path / "long.npy"
    headwater.run(f"simulate var --processes 20 --samples 5000 -o {data}").check_returncode()
    with subprocess.Popen(
        headwater.line(f"infer {data} --estimator ksg --null shift --threads 2"),
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"STANDIN_OLD": "0"},
    ) as command:
        said = any("running on the CPU" in line for line in command.stderr)
        running = command.poll() is None
        command.terminate()
    assert said
    assert running


def test_the_benchmark_runs(headwater):
    line = [sys.executable, ROOT / "tests/bench/gpu.py", headwater.path, "--rehearse", "cuda"]
    assert subprocess.check_output(line, text=True).count("the same result") == 2
