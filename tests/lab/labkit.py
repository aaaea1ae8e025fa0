"""What the tests of long runs, Slurm, Python and the packages share."""

import json
import subprocess
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "bin/headwater"


def run(*arguments, status=0, **options):
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def outside_run(result):
    """A result's JSON without the one key that may differ, as text so that order counts."""
    result = json.loads(result) if isinstance(result, str) else dict(result)
    del result["run"]
    return json.dumps(result, indent=1)


def answer(*arguments, **options):
    return outside_run(run(*arguments, "--json", **options).stdout)


def flags(options):
    return [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def saved(checkpoint):
    return sorted(Path(checkpoint).glob("headwater-unit-*.json"))


def engines(*marks):
    """The running commands that have all marks among their arguments."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):  # it has just ended
            line = path.read_bytes().decode(errors="replace")
            if line.startswith(f"{BINARY}\0") and all(mark in line for mark in marks):
                found.append(line)
    return found
