"""The built command on native WebGPU."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

NO_VULKAN = {
    "VK_ICD_FILENAMES": "/none.json",
    "VK_DRIVER_FILES": "/none.json",
    "__EGL_VENDOR_LIBRARY_DIRS": "/none",
}
# Minutes on a software adapter, and seconds on a GPU.
LONG = "estimate {series} --source x1:1 --target x2 --given x2:1 --surrogates 1000000 --null shuffle"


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


def start_long_job(headwater):
    """Returns the command, and the process id of the child that holds its device."""
    line = headwater.line(LONG + " --backend webgpu")
    command = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while command.poll() is None:
        for status in Path("/proc").glob("[0-9]*/status"):
            try:
                mine = f"PPid:\t{command.pid}\n" in status.read_text()
            except OSError:
                continue
            if mine:
                return command, int(status.parent.name)
        time.sleep(0.05)
    raise AssertionError(command.communicate())


def test_fails_loudly_when_the_driver_dies(headwater):
    command, child = start_long_job(headwater)
    os.kill(child, signal.SIGKILL)
    stdout, stderr = command.communicate(timeout=60)
    assert (command.returncode, stdout) == (1, "")
    assert "the process that holds the device ended" in stderr


def test_interruption_leaves_no_process(headwater):
    command, child = start_long_job(headwater)
    time.sleep(1)
    command.send_signal(signal.SIGINT)
    assert "interrupted" in command.communicate(timeout=60)[1]
    assert not Path(f"/proc/{child}").exists()
