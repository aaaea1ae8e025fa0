"""The built command, as a user at a shell meets it."""

import csv
import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HEADWATER = ROOT / "bin" / "headwater"
EXAMPLE = ROOT / "examples" / "network.csv"


@pytest.fixture
def run(tmp_path):
    def run(*args, status=0, **options):
        done = subprocess.run(
            [HEADWATER, *map(str, args)], cwd=tmp_path, capture_output=True, text=True, **options
        )
        assert done.returncode == status, done.stderr
        return done

    return run


def links(result):
    return {(link["source"], link["target"], link["lag"]) for link in result["links"]}


def test_the_readme_shows_what_the_example_prints(run):
    assert run("infer", EXAMPLE).stdout.split("\n\nActive")[0] in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("data", ["data.csv", "data.npy"])
def test_from_a_simulation_to_files(run, tmp_path, data):
    run("simulate", "var", "--samples", 8000, "-o", data)
    done = run(
        "infer", data, "--estimator", "gaussian", "--alpha", 0.001, "--json", "-o", "r.json", "-o", "r.csv"
    )
    result = json.loads(done.stdout)
    assert links(result) == links(json.loads((tmp_path / "data.truth.json").read_text())) != set()
    assert json.loads((tmp_path / "r.json").read_text()) == result
    with open(tmp_path / "r.csv") as table:
        assert [float(row["value"]) for row in csv.DictReader(table)] == [
            link["value"] for link in result["links"]
        ]


def test_threads_kernels_and_pipes_change_nothing(run):
    quick = ("--max-lag", 2, "--targets", "x2,x4", "--json")
    results = [
        json.loads(run("infer", EXAMPLE, *quick, "--threads", 1).stdout),
        json.loads(run("infer", EXAMPLE, *quick, env={**os.environ, "HEADWATER_KERNEL": "plain"}).stdout),
        json.loads(run("infer", "-", *quick, "--threads", 5, input=EXAMPLE.read_text()).stdout),
    ]
    assert [result.pop("run")["kernel"] for result in results][1] == "plain"
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["infer"], "name a file"),
        (["infre", EXAMPLE], "infer"),
        (["infer", "missing.csv"], "missing.csv"),
        (["infer", EXAMPLE, "--max-lags", 3], "--max-lags"),
        (["infer", EXAMPLE, "--max-lag", "three"], "not a whole number"),
        (["infer", EXAMPLE, "--surrogates", 10], "at least 20"),
        (["infer", EXAMPLE, "--estimator", "gaussian", "--backend", "cuda"], "ksg"),
        (["infer", EXAMPLE, "-o", "nowhere/r.json"], "cannot write"),
        (["infer", EXAMPLE, "-o", "r.docx"], "extension"),
        (["infer", EXAMPLE, "-o", EXAMPLE], "overwrite the input"),
        (["ensemble", EXAMPLE], "one trial"),
        (["group", EXAMPLE, EXAMPLE], "JSON"),
        (["compare", "a.json", "b.json", "c.json"], "vs"),
        (["compare", "a.json", "vs", "b.json", "--delays", 3], "--delays"),
        (["simulate", "weather"], "the systems are var"),
        (["simulate", "var", "--links", "x1-x9:1"], "x1 to x5"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(run, args, message):
    done = run(*args, status=2)
    assert message in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("command", ["infer", "estimate", "ensemble", "group", "compare", "simulate"])
def test_help_has_examples(run, command):
    assert f"  headwater {command} " in run(command, "--help").stdout.split("Examples:")[1]


def test_subjects_and_conditions(run):
    scan = ("--windows", "100:200", "--delays", "1:3", "--estimator", "gaussian")
    for seed, name in enumerate(["a1", "a2", "a3", "a4", "a5", "b1", "b2", "b3", "b4", "b5"]):
        system = ("--trials", 10, "--samples", 200, "--onset", 0, "--delay", 2, "--strength", int(name < "b"))
        run("simulate", "ar", *system, "--seed", seed, "-o", f"{name}.csv")
        run("ensemble", f"{name}.csv", *scan, "-o", f"{name}.json")
    a, b = ([f"{side}{i}.json" for i in range(1, 6)] for side in "ab")
    assert "5 of 5" in run("group", *a).stdout
    assert links(json.loads(run("group", *a, "--json").stdout)["windows"][0]) == {("x1", "x2", 2)}
    for sides in ([*a, "vs", *b], ["a1.csv", "b1.csv", *scan]):
        differences = json.loads(run("compare", *sides, "--json").stdout)["differences"]
        assert [d["significant"] for d in differences] == [True, False]
        assert "x1 -> x2 in 100:200" in run("compare", *sides).stdout


def test_a_terminal_shows_the_time_left_and_ctrl_c_stops_cleanly(run, tmp_path):
    run("simulate", "logistic", "--processes", 30, "--samples", 3000, "-o", "long.npy")
    ours, theirs = pty.openpty()
    words = [HEADWATER, "infer", "long.npy", "--backend", "cpu", "-o", "r.json"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=theirs) as child:
        os.close(theirs)
        screen = b""
        while b" left" not in screen:
            screen += os.read(ours, 4096)
        child.send_signal(signal.SIGINT)
        while b"interrupted" not in screen:
            screen += os.read(ours, 4096)
        assert child.communicate(timeout=30)[0] == b""
    assert child.returncode == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["long.npy", "long.truth.json"]
