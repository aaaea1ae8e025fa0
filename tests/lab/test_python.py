"""The Python package against the command, which is its truth."""

import json
import signal
import subprocess
import sys
import warnings
from typing import is_typeddict
from xml.etree import ElementTree

import headwater
import mne
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from labkit import BINARY, answer, engines, outside_run, run, saved, wait_for

QUICK = {"estimator": "gaussian", "max_lag": 2}
QUICK_FLAGS = ["--estimator=gaussian", "--max-lag=2"]


def found(result):
    return set(zip(result.links.source, result.links.target, result.links.lag, strict=True))


@pytest.fixture
def chain():
    """Samples by processes, in which the first drives the second at lag 2."""
    x = np.random.default_rng(1).normal(size=(600, 3))
    x[2:, 1] += x[:-2, 0]
    return x


def extent(result):
    return {key: value for key, value in result.to_dict()["data"].items() if key != "digest"}


def test_every_analysis_equals_the_command(case):
    function = getattr(headwater, case.analysis)
    result = function(pd.read_csv(case.file), **case.options)
    assert outside_run(result.to_dict()) == case.want
    assert ElementTree.fromstring(result._repr_svg_()).tag.endswith("svg")
    assert "nats" in repr(result) or "verdict" in repr(result)
    again = function(case.file, **result.settings).to_dict()
    # What was chosen for the first run is given to the second, which has no need to say why.
    decisions = result.to_dict()["decisions"]
    assert all(decision in decisions for decision in again["decisions"])
    assert outside_run(again | {"notes": result.notes, "decisions": decisions}) == case.want


def test_every_analysis_has_a_function():
    described = {name.lower() for name, kind in vars(headwater._options).items() if is_typeddict(kind)}
    assert described - set(headwater.__all__) == {"shared"}
    assert "max_target_lag: longest lag of the target's own past (default max_lag)" in headwater.infer.__doc__


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        (lambda x: x, {}),
        (lambda x: x.T, {}),
        (lambda x: x[::-1][::-1].astype(">f4"), {"rate": 100, "from_": "1s"}),
        (lambda x: x > 0, {}),
        (lambda x: x.reshape(4, 150, 3).transpose(2, 1, 0), {"axes": "psr"}),
    ],
)
def test_array_means_what_its_file_would(chain, tmp_path, shape, options):
    np.save(tmp_path / "x.npy", shape(chain))
    flags = [f"--{key.rstrip('_')}={value}" for key, value in options.items()]
    result = headwater.infer(shape(chain), **QUICK, **options)
    assert outside_run(result.to_dict()) == answer("infer", tmp_path / "x.npy", *QUICK_FLAGS, *flags)
    assert found(result) == {("x1", "x2", 2)}


def test_a_list_serves_where_a_flag_takes_commas(chain):
    result = headwater.infer(np.exp(chain), log=["x1", "x2"], notch=[0.2, 0.3], **QUICK)
    assert (result.settings["log"], result.settings["notch"]) == ("x1,x2", "0.2,0.3")


def test_names_pass_as_text(chain):
    names = ['a, "b"', " $(c):1", "--β"]
    result = headwater.infer(chain, names=names, targets=[names[1]], given=[(names[2], 1)], **QUICK)
    assert found(result) == {(names[0], names[1], 2)}
    assert result.settings["given"] == ["--β:1"]
    assert headwater.infer(pd.DataFrame(chain), **QUICK).processes == ["0", "1", "2"]
    assert headwater.infer({"u": chain[:, 0], "v": chain[:, 1]}, **QUICK).processes == ["u", "v"]


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
def test_gaps_and_trials(chain):
    gapped = np.where(np.arange(600)[:, None] == 300, np.nan, chain)
    want = headwater.infer(gapped, names=["a", "b", "c"], **QUICK)
    assert want.targets.samples.tolist() == [595] * 3
    frame = pd.DataFrame(gapped, columns=["a", "b", "c"])
    masked = np.ma.array(np.nan_to_num(gapped, nan=1e9), mask=np.isnan(gapped))
    for same in (frame.astype("Float64"), frame.dropna()):
        assert headwater.infer(same, **QUICK).links.equals(want.links)
    assert headwater.infer(masked, names=frame.columns, **QUICK).links.equals(want.links)
    ragged = headwater.infer([chain[:250], chain[250:]], **QUICK)
    assert extent(ragged) == {"trials": 2, "samples": 600}


def test_index_is_never_a_signal(chain):
    frame = pd.DataFrame(chain, columns=["a", "b", "c"])
    trials = pd.MultiIndex.from_product([["left", "right"], np.arange(300) / 50], names=["trial", "time"])
    for index, shape in [
        (pd.date_range("2024-01-01", periods=600, freq="4ms"), {"trials": 1, "rate": 250}),
        (pd.to_timedelta(np.arange(600) * 10, "ms"), {"trials": 1, "rate": 100}),
        (trials, {"trials": 2, "rate": 50}),
        (np.tile(np.arange(300), 2), {"trials": 1}),
    ]:
        result = headwater.infer(frame.set_axis(index), **QUICK)
        assert result.processes == ["a", "b", "c"]
        assert extent(result) == pytest.approx(shape | {"samples": 600})
    with pytest.warns(headwater.HeadwaterWarning, match="neither times nor trials"):
        assert headwater.infer(frame.set_index("c"), **QUICK).processes == ["a", "b"]


def test_categories():
    cause = np.random.default_rng(1).choice(["up", "down", "None"], 500)
    frame = pd.DataFrame({"cause": pd.Categorical(cause), "effect": np.roll(cause, 1)})
    result = headwater.infer(frame, max_lag=2)
    assert found(result) == {("cause", "effect", 1)}
    assert result.links.value[0] == pytest.approx(np.log(3), abs=0.02)


@pytest.mark.filterwarnings("ignore::headwater.HeadwaterWarning")
def test_mne(chain):
    volts = np.column_stack([chain, np.arange(600) % 2]).T * 1e-6
    info = mne.create_info(["Fz", "Cz", "Pz", "STI"], 200, ["eeg", "eeg", "eeg", "stim"])
    info["bads"] = ["Pz"]
    raw = mne.io.RawArray(volts, info, first_samp=1000, verbose="error")
    want = headwater.infer(volts[:2], names=["Fz", "Cz"], **QUICK)
    result = headwater.infer(raw, **QUICK)
    assert result.links.equals(want.links) and result.to_dict()["data"]["rate"] == 200
    assert any("Pz, STI" in note for note in result.notes)
    assert headwater.infer(raw, processes=["Fz", "Pz"], **QUICK).processes == ["Fz", "Pz"]

    later = mne.io.RawArray(np.roll(volts, 77, axis=1) * 1.5, raw.info, verbose="error")
    joined = mne.concatenate_raws([raw.copy(), later], verbose="error")
    joined.annotations.append(joined.first_time + 1, 0.5, "BAD_blink")
    result = headwater.infer(joined, local=True, **QUICK)
    assert result.to_dict()["data"]["trials"] == 2 and len(result.local) == 1200 - 2 * 2 - 102

    epochs = mne.EpochsArray(volts.reshape(4, 20, 30).swapaxes(0, 1), info, tmin=-0.05, verbose="error")
    result = headwater.ensemble(epochs, windows=("0ms", "100ms"), delays=range(1, 4), embedding=(1, 1))
    assert extent(result) == {"trials": 20, "samples": 600, "rate": 200, "start": -0.05}
    assert result.links[["start", "end", "source", "target", "lag"]].values.tolist() == [
        [10, 30, "Fz", "Cz", 2]
    ]


def test_spikes_as_a_dict(cases):
    case = cases("spikes")
    trains = {unit: rows.time.tolist() for unit, rows in pd.read_csv(case.file).groupby("unit")}
    result = headwater.spikes(trains, **case.options)
    assert result.to_dict()["links"] == json.loads(case.want)["links"]
    assert list(result.to_networkx().edges) == [("a", "b")]
    pair = headwater.spikes(list(trains.values()), names=[1, 2, 3], source=1, target=2, surrogates=20)
    assert pair.value > 0 and pair.p <= 0.05


def test_tables_and_graphs(cases):
    result = headwater.Result(cases("infer").whole)
    assert list(result.links.columns[:6]) == ["source", "target", "lag", "lags", "value", "p"]
    assert found(result) == {("x1", "x2", 2), ("x2", "x3", 1)}
    assert result.to_networkx().edges["x1", "x2"]["value"] == result.links.value[0]
    assert result.local.groupby("source").value.mean().tolist() == pytest.approx(result.links.value.tolist())
    with pytest.raises(AttributeError, match="infer has no pairs"):
        _ = result.pairs

    empty = headwater.infer(np.random.default_rng(1).normal(size=(200, 2)), alpha=1e-4, **QUICK)
    assert empty.links.empty and list(empty.links.columns) == list(result.links.columns)
    assert list(empty.to_networkx().nodes) == ["x1", "x2"]

    windows = headwater.Result(cases("ensemble").whole)
    graph = windows.to_networkx()
    assert isinstance(graph, nx.MultiDiGraph) and len(windows.scans) == 12
    assert [edge["start"] for edge in graph["x1"]["x2"].values()] == [10, 25]

    rhythms = headwater.Result(cases("direction").whole)
    assert rhythms.pairs.verdict[0] == "a->b" and rhythms.to_networkx().has_edge("a", "b")
    drawn = {(edge["source"], edge["target"]) for edge in rhythms.to_dict()["edges"]}
    assert set(rhythms.to_networkx().edges) == drawn


def test_save_and_load(cases, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = headwater.Result(cases("infer").whole)
    result.save("-r.json")
    assert headwater.load("-r.json").to_dict() == result.to_dict()
    result.figure("matrix").save("figure.png")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="figure"):
        result.figure("matrics")
    run(*cases("infer").arguments, "--shard=1/2", "-o", "part.json")
    with pytest.raises(ValueError, match="merge"):
        headwater.load("part.json")


def test_across_subjects_and_conditions(cases, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(2)

    def subject(coupling):
        x = random.normal(size=(300, 2))
        x[1:, 1] += coupling * x[:-1, 0]
        return headwater.infer(x, **QUICK)

    strong, weak = [subject(1.5) for _ in range(8)], [subject(0.5) for _ in range(8)]
    strong[0].save("first.json")
    tally = headwater.group(["first.json", *strong[1:]]).tallies.iloc[0]
    assert (tally.source, tally.target, tally["count"], tally.significant) == ("x1", "x2", 8, True)
    assert list(headwater.compare(strong, weak, paired=True).to_networkx().edges) == [("x1", "x2")]

    case = cases("compare")
    frame, options = pd.read_csv(case.file), {k: v for k, v in case.options.items() if k != "first_trials"}
    frame[480:].to_csv("b.csv", index=False)
    within = headwater.compare(frame[:480], "b.csv", **options)
    assert within.differences.equals(headwater.Result(case.whole).differences)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda x: headwater.infer(x, max_lags=3), "did you mean max_lag"),
        (lambda x: headwater.infer(x, max_lag=0), "^max_lag must be at least 1"),
        (lambda x: headwater.infer(x, max_lag=2.5), "not a whole number"),
        (lambda x: headwater.infer(x, targets=[]), "targets is empty"),
        (lambda x: headwater.infer(x, names=["a", "b"]), "3 processes, but 2 names"),
        (lambda x: headwater.infer(x, shards=2), "client"),
        (lambda x: headwater.infer(x.reshape(2, 300, 3)), "2 . 300 . 3; say which axis"),
        (lambda x: headwater.infer(x * 1j), "not a real number"),
        (lambda x: headwater.infer(x * np.inf), "infinite"),
        (lambda x: headwater.infer(pd.DataFrame(x * np.inf)), "Inf"),
        (lambda x: headwater.infer(pd.DataFrame(x * 1j)), "not a real number"),
        (lambda x: headwater.infer(pd.DataFrame(x), axes="ps"), "does not apply to a DataFrame"),
        (lambda x: headwater.infer(pd.DataFrame(x), names="abc"), "have their own"),
        (lambda x: headwater.infer(pd.DataFrame()), "no data"),
        (lambda x: headwater.infer(x[:0]), "no series"),
        (lambda x: headwater.infer([[1, 2], [3]]), "array of numbers"),
        (lambda x: headwater.infer(None), "^data"),
        (lambda x: headwater.infer("none.csv"), "none.csv"),
        (lambda x: headwater.spikes({"a": x}), "one row"),
        (lambda x: headwater.spikes({}), "no processes"),
        (lambda x: headwater.group([x]), "a Result"),
    ],
)
def test_bad_input_is_a_value_error(chain, call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call(chain)


def test_warning_names_the_callers_line(chain):
    chain[:, 2] = 1
    with pytest.warns(headwater.HeadwaterWarning, match='"x3" is constant') as caught:
        result = headwater.infer(chain, **QUICK)
    assert [(str(w.message), w.filename) for w in caught] == [(text, __file__) for text in result.warnings]
    with warnings.catch_warnings(action="error"):
        repr(result), result.figure()


def test_engine_failure_is_no_value_error(chain, tmp_path, monkeypatch):
    monkeypatch.setenv("HEADWATER_BINARY", str(tmp_path / "engine"))
    with pytest.raises(headwater.EngineError, match="cannot start"):
        headwater.infer(chain)
    (tmp_path / "engine").write_text("#!/bin/sh\nkill -9 $$\n")
    (tmp_path / "engine").chmod(0o755)
    with pytest.raises(headwater.EngineError, match="status -9"):
        headwater.infer(chain)


def test_progress_and_checkpoint(chain, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shares = []
    headwater.infer(chain, progress=shares.append, checkpoint="kept", **QUICK)
    assert shares == sorted(shares) and shares[-1] == 1 and len(saved("kept")) == 3
    assert headwater.infer(chain, checkpoint=tmp_path / "kept", **QUICK).run["resumed"] == 3
    assert not capsys.readouterr().err
    headwater.infer(chain, progress=True, **QUICK)
    assert "infer 100%" in capsys.readouterr().err


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_engine_ends_with_the_call(endless, tmp_path, how):
    """The signal goes to Python alone, as a notebook's stop button may send it."""
    script = """if True:
        import signal, sys, numpy, headwater
        signal.signal(signal.SIGINT, signal.default_int_handler)
        data = numpy.load(sys.argv[1])
        try:
            headwater.infer(data, seed=4711, progress=lambda _: print("running", flush=True))
        except KeyboardInterrupt:
            print("stopped", flush=True)
            sys.stdin.read()"""
    command = ["env", f"TMPDIR={tmp_path}", sys.executable, "-c", script, endless]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as python:
        assert python.stdout.readline() == "running\n" and engines("--seed=4711")
        python.send_signal(how)
        if how == signal.SIGINT:
            assert "stopped\n" in python.stdout
            assert not engines("--seed=4711") and not list(tmp_path.iterdir())
        wait_for(lambda: not engines("--seed=4711"))


def test_module_is_the_command():
    done = subprocess.run([sys.executable, "-m", "headwater", "infer"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, subprocess.getoutput(f"'{BINARY}' infer") + "\n")
