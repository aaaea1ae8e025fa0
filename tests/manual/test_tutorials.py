"""Each tutorial runs as written, and what its text says of the results is true."""

import json

import pytest
from manualkit import DOCS
from tutorial import follow


def by_pair(links):
    rows = links if isinstance(links, list) else links.to_dict("records")
    return {(row["source"], row["target"]): row for row in rows}


def ties(result):
    return {frozenset(pair) for pair in zip(result.same_time.a, result.same_time.b, strict=True)}


def test_every_tutorial_has_a_test():
    for page in (DOCS / "tutorials").glob("*.md"):
        assert f"test_{page.stem.replace('-', '_')}" in globals()


def test_first_network(tmp_path):
    follow("first-network", tmp_path)
    results = {path.stem: json.loads(path.read_text()) for path in tmp_path.glob("*.json")}
    network, again, pairs, hidden, sensors = (
        by_pair(results[name]["links"]) for name in ("network", "again", "pairs", "hidden", "sensors")
    )

    chance = network.pop(("x3", "x1"))
    assert "link" in chance["marginal"] and chance["value"] < network["x1", "x2"]["value"] / 10
    assert ("x3", "x1") not in again and set(network) <= set(again)
    assert {pair: link["lag"] for pair, link in network.items()} == {
        ("x1", "x2"): 2,
        ("x2", "x3"): 1,
        ("x1", "x4"): 4,
    }
    assert network["x1", "x2"]["sign"] == 1
    assert {("x1", "x3"), ("x2", "x4")} <= set(pairs)
    assert not hidden["x2", "x4"].get("doubts")

    true = sensors.pop(("x1", "x4"))
    assert not true.get("doubts") and 3 in true["lags"] and len(true["lags"]) > 2
    assert len(sensors) > 1 and all("shared_source" in link["doubts"] for link in sensors.values())
    assert sum(link["p"] < true["p"] for link in sensors.values()) > 1
    assert {tie["a"] + tie["b"] for tie in results["sensors"]["same_time"]} == {"x1x2", "x2x3", "x3x4"}
    assert "Schreiber" in (tmp_path / "report.html").read_text()


def test_eeg_study(tmp_path):
    page = follow("eeg-study", tmp_path)

    one = page.one.links
    frontal, occipital = one[one.source == "Fz"], one[one.source == "Oz"]
    assert set(frontal.lag) == {4} and set(frontal.start) == {50, 60}
    assert set(occipital.lag) == {2} and 4 <= len(occipital) < 7

    assert len(by_pair(page.study.differences)) == 2
    found = page.found[["source", "target", "start", "end"]].to_numpy().tolist()
    assert found == [["Fz", "Pz", 50, 60], ["Fz", "Pz", 60, 70]]
    assert page.times[50] == pytest.approx(0.2)
    for differences in page.found.spread_values:
        assert sum(difference > 0 for difference in differences) >= 9
    steady = page.study.differences.query("source == 'Oz' and target == 'Pz'")
    assert min(steady.a.min(), steady.b.min()) > 0.01
    # The evoked wave lies in the third window.
    low, high = steady.spread_interval.iloc[2]
    assert low < 0 < high


def test_spike_trains(tmp_path):
    page = follow("spike-trains", tmp_path)

    links = page.links
    sure = by_pair(links[~links.doubted])
    assert {pair: link["sign"] for pair, link in sure.items()} == {("a", "b"): 1, ("c", "b"): -1}
    assert sure["a", "b"]["ms"] == pytest.approx(3, abs=0.5)
    assert sure["c", "b"]["ms"] == pytest.approx(5, abs=1)
    assert not links.doubted.any()
    assert ties(page.result) == {frozenset("de")}


def test_economy(tmp_path):
    page = follow("economy", tmp_path)
    invests, hires = ("consumption", "investment"), ("consumption", "unemployment")

    assert any("drifts" in warning for warning in page.levels.warnings)
    links = by_pair(page.result.links)
    assert (links[invests]["sign"], links[hires]["sign"]) == (1, -1)
    assert links["unemployment", "investment"]["sign"] == 0
    assert all("shared_source" in link["doubts"] for link in links.values())
    assert any("within one sample" in warning for warning in page.result.warnings)
    assert frozenset(["investment", "unemployment"]) in ties(page.result)

    whole = page.lags[["default", "seed 2", "linear"]]
    steady = whole.notna().all(axis=1) & (whole.nunique(axis=1) == 1)
    assert set(whole.index[steady]) == {invests, hires}
    assert page.lags.loc[invests].dropna().to_dict() == dict.fromkeys([*whole, "from 1984"], 1)
    assert ("investment", "consumption") not in page.lags.index
