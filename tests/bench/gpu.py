"""Runs the conformance suite on every back end, then times whole analyses on each GPU beside the CPU."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# For each analysis: how its data is simulated, and its flags.
REAL = {
    "infer": ("--processes 10 --samples 10000", "--estimator ksg --null shift"),
    "ensemble": (
        "--processes 2 --links x1-x2:5 --samples 360 --trials 100",
        "--estimator ksg --windows 60:360 --delays 1:20",
    ),
}
REHEARSAL = {
    "infer": ("--processes 2 --samples 100", "--max-lag 1"),
    "ensemble": ("--processes 2 --samples 12 --trials 12", "--windows 6:12 --delays 1:2"),
}


def timed(line: list[str]) -> tuple[float, object]:
    start = time.perf_counter()
    result = json.loads(subprocess.check_output([*line, "--json"]))
    del result["run"]
    return time.perf_counter() - start, result


def checked_gpus(command: str) -> list[str]:
    done = subprocess.run([command, "doctor", "--full", "--json"], stdout=subprocess.PIPE, check=False)
    backends = json.loads(done.stdout)["backends"]
    for backend in backends:
        print(f"{backend['name']}: {backend['status']}: {backend.get('problem') or backend['device']}")
        if "round_trip" in backend:
            print(f"  a round trip takes {1000 * backend['round_trip']:.1f} ms")
    if done.returncode:
        sys.exit("a back end failed the conformance suite")
    return [
        b["name"] for b in backends if b["name"] != "cpu" and b["status"] == "ok" and not b.get("software")
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    parser.add_argument(
        "--rehearse", metavar="BACKEND", help="only try the timing, with tiny jobs on this back end"
    )
    arguments = parser.parse_args()
    command = arguments.command
    gpus = [arguments.rehearse] if arguments.rehearse else checked_gpus(command)
    if not gpus:
        print("There is no GPU here, so nothing is timed.")
        return
    with tempfile.TemporaryDirectory() as folder:
        data = str(Path(folder) / "data.csv")
        for analysis, (system, flags) in (REHEARSAL if arguments.rehearse else REAL).items():
            subprocess.check_output([command, "simulate", "var", *system.split(), "-o", data])
            line = [command, analysis, data, *flags.split(), "--backend"]
            cpu, expected = timed([*line, "cpu"])
            for gpu in gpus if arguments.rehearse else [*gpus, "auto"]:
                seconds, result = timed([*line, gpu])
                if result != expected:
                    sys.exit(f"{analysis} on {gpu} differs from the CPU's result")
                speed = f"{seconds:.1f} s, {cpu / seconds:.2f} times the CPU's speed"
                print(f"{analysis} on {gpu}: {speed}, the same result")


if __name__ == "__main__":
    main()
