"""Checkpoints and shards, through the command."""

import json
import random
import shutil
import signal
import subprocess
import time

import pytest
from labkit import BINARY, answer, outside_run, run, saved, wait_for


def start(case, checkpoint, *more, output=subprocess.PIPE):
    command = [BINARY, *case.arguments, "--json", "--checkpoint", checkpoint, *more]
    return subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, text=True)


def resume(case, checkpoint):
    """Returns how many units the checkpoint gave, and what was said."""
    done = run(*case.arguments, "--json", "--checkpoint", checkpoint)
    assert outside_run(done.stdout) == case.want
    return json.loads(done.stdout)["run"].get("resumed", 0), done.stderr


def test_twenty_kills_change_nothing(network, tmp_path, tmp_path_factory):
    chance, kills, pace = random.Random(1), 0, 0.05
    # A run that gets to the end prints the result's own warnings; a kill must add none.
    own = {f"warning: {text}" for text in json.loads(network.want).get("warnings", [])}
    # The result would fill a pipe, and keep a finished run from ending.
    result = tmp_path_factory.mktemp("output") / "result.json"
    while kills < 20:
        with result.open("w") as output:
            process, before = start(network, tmp_path, "--threads=1", output=output), len(saved(tmp_path))
        # Half of the kills follow a save; the others may land in start-up or reading.
        if chance.random() < 0.5:
            wait_for(lambda p=process, n=before: len(saved(tmp_path)) > n or p.poll() is not None)
        time.sleep(chance.uniform(0, pace))
        process.kill()
        _, said = process.communicate()
        assert {line for line in said.splitlines() if "warning" in line} <= own
        if process.returncode == -signal.SIGKILL:
            kills += 1
        else:  # a fast machine got to the end
            assert outside_run(result.read_text()) == network.want
            shutil.rmtree(tmp_path)
            kills, pace = 0, pace / 2
    kept = len(saved(tmp_path))
    assert resume(network, tmp_path)[0] == kept > 0


def test_sigterm_stops_cleanly(network, tmp_path):
    process = start(network, tmp_path, "--threads=1")
    wait_for(lambda: saved(tmp_path))
    process.terminate()
    output, said = process.communicate()
    kept = len(saved(tmp_path))
    assert (process.returncode, output) == (1, "")
    assert f"{kept} of 24 units are saved" in said
    assert not list(tmp_path.glob(".*"))
    assert resume(network, tmp_path)[0] == kept


def test_damage_costs_one_unit(case, tmp_path):
    assert resume(case, tmp_path)[0] == 0
    files = saved(tmp_path)
    files[0].write_bytes(files[0].read_bytes()[:-20])
    resumed, said = resume(case, tmp_path)
    assert resumed == len(files) - 1
    assert f"{files[0]}: it is damaged" in said


@pytest.mark.parametrize(("pages", "kept"), [(3, 2), (1, 0), (0, 0)])
def test_full_disk_costs_only_what_does_not_fit(cases, tmp_path, pages, kept):
    """The disk is a tiny one that only this run sees. Each file takes one page of it."""
    disk, copy, case = tmp_path / "disk", tmp_path / "copy", cases("direction")
    disk.mkdir()
    script = """set -e; disk=$1 copy=$2 pages=$3; shift 3
        mount -t tmpfs -o nr_blocks=$((pages + 1)) tmpfs "$disk"; echo >"$disk/other"
        "$@" --json --checkpoint "$disk/run"; cp -r "$disk/run" "$copy" """
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", disk, copy, str(pages)]
    done = subprocess.run([*command, BINARY, *case.arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert outside_run(done.stdout) == case.want
    assert "no space left on device" in done.stderr
    assert f"lacks {3 - kept} of the finished units" in done.stderr
    assert resume(case, copy)[0] == kept


def test_checkpoint_follows_the_data_and_not_the_name(cases, tmp_path):
    case, checkpoint = cases("infer"), tmp_path / "checkpoint"
    resume(case, checkpoint)
    moved = case._replace(file=shutil.copy(case.file, tmp_path / "moved.csv"))
    assert resume(moved, checkpoint)[0] == 3
    said = run(*case.arguments, "--k=5", "--checkpoint", checkpoint, status=2).stderr
    assert "--k is 12 in the checkpoint and 5 now" in said
    lines = moved.file.read_text().splitlines()
    lines[-1] = lines[-1].rsplit(",", 1)[0] + ",0.125"
    moved.file.write_text("\n".join(lines))
    said = run(*moved.arguments, "--checkpoint", checkpoint, status=2).stderr
    assert 'the values of "x3" are not the same' in said


@pytest.mark.parametrize("count", [1, 4])
def test_merged_shards_equal_one_process(case, tmp_path, count):
    for i in range(1, count + 1):
        run(*case.arguments, f"--shard={i}/{count}", f"--threads={i}", "-o", tmp_path / f"{count - i}.json")
    assert answer("merge", tmp_path) == case.want


def test_part_is_never_shown_as_the_whole(cases, tmp_path):
    case = cases("infer")
    first, second, odd = (tmp_path / name for name in ("first.json", "second.json", "odd.json"))
    first.write_text(run(*case.arguments, "--shard=1/2").stdout)
    assert not {"links", "targets", "processes"} & set(json.loads(first.read_text()))
    # As PowerShell's > writes it.
    second.write_text(run(*case.arguments, "--shard=2/2", "--json").stdout, encoding="utf-16")
    run(*case.arguments, "--shard=2/2", "--seed=2", "-o", odd)
    assert answer("merge", second, first) == case.want
    for files, complaint in [
        ([first], "missing: 2/2"),
        ([first, second, first], "shard 1/2 is repeated"),
        ([first, odd], f"--seed is 2 in {odd} and 1 in {first}"),
        ([first, tmp_path / "none.json"], "none.json"),
    ]:
        done = run("merge", *files, "-o", tmp_path / "whole.json", status=2)
        assert complaint in done.stderr
        assert not done.stdout and not (tmp_path / "whole.json").exists()
    assert "give this -o to merge" in run(*case.arguments, "--shard=1/2", "-o", "x.csv", status=2).stderr


def test_dry_run_and_progress_count_the_units(cases):
    arguments = cases("ensemble").arguments
    assert json.loads(run(*arguments, "--dry-run", "--json").stdout)["units"] == 12
    said = run(*arguments, "--progress=json").stderr.splitlines()
    reports = [json.loads(line) for line in said if line.startswith("{")]
    assert reports[-1] == {"fraction": 1, "done": 12, "units": 12}
    assert {r["done"] for r in reports} >= set(range(1, 13))
    assert all(r["seconds"] >= 1 for r in reports if 0 < r["fraction"] < 1)
