"""The built command on native WebGPU."""

import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

NO_VULKAN = {
    "VK_ICD_FILENAMES": "/none.json",
    "VK_DRIVER_FILES": "/none.json",
    "__EGL_VENDOR_LIBRARY_DIRS": "/none",
}
# Minutes on a software adapter, and seconds on a GPU.
SHUFFLES = "estimate {series} --estimator ksg --target x2 --given x2:1 --null shuffle"
LONG = SHUFFLES + " --source x1:1 --surrogates 100000"


def test_gives_the_cpus_result(headwater, analysis):
    headwater.assert_same_as_cpu(analysis, "webgpu")


def test_doctor_checks_it_and_auto_shuns_software(headwater):
    backends, auto = headwater.doctor()
    assert backends["cpu"]["status"] == backends["webgpu"]["status"] == "ok"
    assert backends["webgpu"]["seconds"] > 0
    assert backends["webgpu"].get("software", False) == ("llvmpipe" in backends["webgpu"]["device"])
    assert not (backends["webgpu"].get("software") and auto == "webgpu")


def test_without_an_adapter(headwater):
    done = headwater.analyse("infer", "webgpu", **NO_VULKAN)
    assert (done.returncode, done.stdout) == (1, "")
    assert "no WebGPU adapter; install" in done.stderr
    assert json.loads(headwater.analyse("infer", "auto", **NO_VULKAN).stdout)["run"]["backend"] == "cpu"
    assert headwater.doctor(**NO_VULKAN)[0]["webgpu"]["status"] == "absent"


def test_needs_the_ksg_estimator(headwater):
    done = headwater.run("infer {series} --estimator gaussian --backend webgpu")
    assert done.returncode == 2
    assert "ksg" in done.stderr


@pytest.fixture
def long_job(headwater):
    line = headwater.line(LONG + " --backend webgpu")
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as command:
        yield command
        command.kill()


def device_processes(command):
    """Yields the child that holds the command's device, again and again while the command runs."""
    while command.poll() is None:
        time.sleep(0.5)
        for status in Path("/proc").glob("[0-9]*/status"):
            with contextlib.suppress(OSError):
                if f"PPid:\t{command.pid}\n" in status.read_text():
                    yield int(status.parent.name)


def test_fails_loudly_when_the_driver_dies(long_job):
    # A child that dies between two batches is replaced, so it may take several blows.
    for child in device_processes(long_job):
        with contextlib.suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
    stdout, stderr = long_job.communicate()
    assert (long_job.returncode, stdout) == (1, "")
    assert "the process that holds the device ended" in stderr


def test_interruption_leaves_no_process(long_job):
    child = next(device_processes(long_job))
    long_job.send_signal(signal.SIGINT)
    assert "interrupted" in long_job.communicate(timeout=60)[1]
    assert not Path(f"/proc/{child}").exists()


def test_survives_a_stall(headwater):
    """The library gives up waiting for the device after five seconds, and the host must not."""
    words = SHUFFLES + " --source x1:2 --surrogates 4000"
    line = headwater.line(words + " --json --backend webgpu")
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as command:
        if child := next(device_processes(command), None):  # a GPU may be done already
            os.kill(child, signal.SIGSTOP)
            time.sleep(5.2)
            os.kill(child, signal.SIGCONT)
        result = json.loads(command.stdout.read())
    assert result["null"] == headwater.json(words + " --backend cpu")["null"]
