"""A study in one call, from the command and from Python."""

import json
import re
import shlex
import shutil

import headwater
import pandas as pd
import pytest
from labkit import answer, outside_run, run

QUICK = "--estimator=gaussian"


def read(subjects, condition):
    return {f"s{i}": pd.read_csv(subjects.parent / f"s{i}-{condition}.csv") for i in range(8)}


def test_study_equals_its_steps(subjects, tmp_path):
    arguments = ["study", "infer", subjects, QUICK, "--checkpoint", tmp_path / "work"]
    whole = json.loads(run(*arguments, "--results", tmp_path, "--json").stdout)
    assert whole["verdict"] == "Within 8 subjects, x1 → x2 is stronger in task than in rest."
    own = (tmp_path / "s3@rest.json").read_text()
    assert outside_run(own) == answer("infer", subjects.parent / "s3-rest.csv", QUICK)
    sides = [*sorted(tmp_path.glob("*@task.json")), "vs", *sorted(tmp_path.glob("*@rest.json"))]
    assert json.loads(answer("compare", *sides, "--paired"))["differences"] == whole["differences"]

    again = json.loads(run(*arguments, "--json").stdout)
    assert again["run"]["resumed"] == 16 * 3 and outside_run(again) == outside_run(whole)

    for i in (1, 2, 3):
        run(*arguments, f"--shard={i}/3", "-o", tmp_path / f"part{i}.json")
    parts = sorted(tmp_path.glob("part*"))
    assert answer("merge", *parts) == outside_run(whole)
    assert "missing: 3/3" in run("merge", *parts[:2], status=2).stderr
    run(*arguments, "--shard=3/3", "--test=values", "-o", parts[2])
    assert "part3.json does not match" in run("merge", *parts, status=2).stderr


def test_report_says_what_was_done(subjects, tmp_path):
    arguments = ["study", "infer", subjects, QUICK, "--max-lag=3", "--detrend"]
    want = answer(*arguments, "-o", tmp_path / "study.txt", "-o", tmp_path / "study.svg")
    text = " ".join((tmp_path / "study.txt").read_text().split())
    for words in ("8 subjects", "transfer entropy", "Gaussian", "1 to 3 samples", "detrended"):
        assert words in text
    figure = (tmp_path / "study.svg").read_text()
    assert ">task<" in figure and ">rest<" in figure and figure.count("<circle") >= 16
    command = re.search(r"headwater (study .*)", (tmp_path / "study.txt").read_text())[1]
    name, analysis, *rest = shlex.split(command)
    assert outside_run(run(name, analysis, "--json", *rest).stdout) == want


def test_faults_come_before_the_work(subjects, tmp_path):
    shutil.copy(subjects.parent / "s0-task.csv", tmp_path / "copy.csv")
    others = [f"s{i},{subjects.parent}/s{i}-task.csv" for i in range(3)]
    for last, words in (("absent.csv", "last: "), ("copy.csv", "s0 and last")):
        (tmp_path / "table.csv").write_text("\n".join(["subject,file", *others, f"last,{last}"]))
        done = run("study", "infer", tmp_path / "table.csv", "--results", tmp_path / "out", status=2)
        assert words in done.stderr and not (tmp_path / "out").exists()


def test_python_takes_dicts_and_tables(subjects):
    want = json.loads(answer("study", "infer", subjects, QUICK))["differences"]
    nested = {condition: read(subjects, condition) for condition in ("task", "rest")}
    keyed = {(name, condition): data for condition, of in nested.items() for name, data in of.items()}
    table = pd.read_csv(subjects).assign(file=lambda t: [subjects.parent / name for name in t.file])
    for given in (nested, keyed, table, subjects):
        assert headwater.study(given, estimator="gaussian").to_dict()["differences"] == want

    columns = {name: dict(frame.items()) for name, frame in nested["task"].items()}
    ages = table.groupby("subject").age.first()
    result = headwater.study(columns, estimator="gaussian", correlate=ages)
    by_table = headwater.study(subjects, estimator="gaussian", correlate="age", conditions="task")
    assert result.to_dict()["tallies"] == by_table.to_dict()["tallies"]
    assert "with age" in result.verdict
    with pytest.raises(ValueError, match="no number for the subject 's7'"):
        headwater.study(columns, correlate=ages[:7])


def test_python_warnings_name_their_subject(subjects):
    data = read(subjects, "task")
    data["s5"]["x3"] = 0.0
    with pytest.warns(headwater.HeadwaterWarning) as caught:
        result = headwater.study(data, estimator="gaussian")
        again = headwater.group({name: headwater.infer(d, estimator="gaussian") for name, d in data.items()})
    assert any(str(w.message).startswith('s5: "x3"') for w in caught)
    assert any(text.startswith('in 1 of 8 results (s5): "x3"') for text in result.warnings)
    assert result.verdict == again.verdict == "Across 8 subjects, x1 → x2 is significant."
    assert result.warnings == again.warnings


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
def test_default_windows_are_shared(tmp_path):
    for i in range(3):
        system = ["--processes=2", "--trials=12", f"--samples={40 + i}", f"--seed={i}"]
        run("simulate", "var", *system, "-o", tmp_path / f"{i}.csv")
    files = {i: tmp_path / f"{i}.csv" for i in range(3)}
    result = headwater.study(files, "ensemble", estimator="gaussian", delays=(1, 3))
    own = [headwater.ensemble(file, estimator="gaussian", delays=(1, 3)) for file in files.values()]
    start = max(r.to_dict()["windows"][0]["start"] for r in own)
    assert [(w["start"], w["end"]) for w in result.to_dict()["windows"]] == [(start, 40)]
