"""Opens the command's exports in NetworkX, pandas, SciPy, Graphviz, PDFium and Pillow."""

import json
import os
import subprocess
import sys
import xml.etree.ElementTree as ET
from html.parser import HTMLParser
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pypdfium2
import pytest
from PIL import Image, ImageFilter
from scipy.io import loadmat

BIN = Path(__file__).parents[2] / "bin"
os.environ["HEADWATER_BINARY"] = str(BIN / "headwater")
sys.path.insert(0, str(BIN.parent / "python/src"))
from headwater import Result  # noqa: E402 (the package is taken from this clone)

NAMES = ["=1+1", 'a"b', "</svg>", "μ-rhythm", "it's $(x)", "a,b&amp;", "\\N\\", "@脳", "🧠<b>"]
# What the fonts of a PNG or PDF cannot show is spelt out.
DRAWN = [name.replace("脳", "[8133]").replace("🧠", "[1F9E0]") for name in NAMES]
ENDINGS = ["json", "csv", "matrix.csv", "graphml", "dot", "mat", "html", "txt", "svg", "png", "pdf"]
SCAN = "--estimator gaussian --windows 50:150,250:350 --delays 8:12 --embedding 1:1"


def headwater(folder, *args, status=0, stdin=None):
    done = subprocess.run([BIN / "headwater", *args], cwd=folder, capture_output=True, text=True, input=stdin)
    assert done.returncode == status, done.stderr
    return done


def inert(name):
    return "'" + name if name[0] in "=+-@" else name


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.open, self.tags, self.attributes, self.texts = [], set(), set(), {}
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)
        if tag != "meta":
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        if self.open:
            self.texts.setdefault(self.open[-1], []).append(data)


def chain(folder):
    """Each of NAMES drives the next, at a lag of 1, 2 or 3."""
    x = np.random.default_rng(1).normal(size=(600, len(NAMES) + 1))
    for i in range(1, len(NAMES)):
        x[:, i] += 0.6 * np.roll(x[:, i - 1], 1 + i % 3)
    x[:, -1] = 0
    pd.DataFrame(x, columns=[*NAMES, "<script>"]).to_csv(folder / "my $(data).csv", index=False)
    return "my $(data).csv"


def trials(folder, seed, strength=1):
    name = f"trials{seed}.csv"
    flags = f"--trials 12 --samples 400 --onset 200 --seed {seed} --strength {strength}"
    headwater(folder, "simulate", "ar", *flags.split(), "-o", name)
    return name


def subjects(folder, seeds, strength):
    for seed in seeds:
        headwater(folder, "ensemble", trials(folder, seed, strength), *SCAN.split(), "-o", f"s{seed}.json")
    return [f"s{seed}.json" for seed in seeds]


def simulated(folder, line):
    headwater(folder, "simulate", *line.split(), "-o", "data.csv")
    return "data.csv"


def spikes(folder):
    """Unit b echoes most spikes of unit a."""
    rng = np.random.default_rng(1)
    a = np.sort(rng.uniform(0, 100, 300))
    times = {"a": a, "b": a[rng.random(300) < 0.8] + 0.01}
    times["b"] += rng.uniform(0, 0.01, len(times["b"]))
    rows = [(unit, t) for unit in times for t in times[unit]]
    pd.DataFrame(rows, columns=["unit", "time"]).to_csv(folder / "spikes.csv", index=False)
    return "spikes.csv"


ANALYSES = {
    "infer": lambda f: ["infer", chain(f), "--estimator", "gaussian", "--rate", "250", "--alpha", "0.001"],
    "estimate": lambda f: ["estimate", chain(f), "--source==1+1:2", '--target=a"b', "--surrogates=20"],
    "direction": lambda f: ["direction", simulated(f, "rossler --samples 3000")],
    "two-way": lambda f: ["direction", simulated(f, "rossler --system 5")],
    "mixed": lambda f: [
        "infer",
        simulated(f, "mixed-with-link"),
        "--estimator=gaussian",
        "--spectrum",
        "--rate=100",
    ],
    "ensemble": lambda f: ["ensemble", trials(f, 1), *SCAN.split()],
    "spikes": lambda f: ["spikes", spikes(f), "--surrogates=40"],
    "spike-pair": lambda f: ["spikes", spikes(f), "--surrogates=40", "--source=a", "--target=b"],
    "group": lambda f: ["group", *subjects(f, range(3), 1)],
    "compare": lambda f: ["compare", trials(f, 1), trials(f, 2, 0), *SCAN.split()],
    "contrast": lambda f: [
        "compare",
        *subjects(f, range(4), 1),
        "vs",
        *subjects(f, range(4, 8), 0),
        "--no-fdr",
    ],
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    made = {}

    def export(kind):
        if kind not in made:
            folder = tmp_path_factory.mktemp(kind)
            headwater(folder, *ANALYSES[kind](folder), *(f"-or.{ending}" for ending in ENDINGS))
            made[kind] = folder, json.loads((folder / "r.json").read_text())
        return made[kind]

    return export


def links_of(result):
    """The source, target and value of each link, window by window, from the JSON alone."""
    if "pairs" in result:
        ways = [pair[way] for pair in result["pairs"] for way in ("forward", "backward")]
        return [[(c["source"], c["target"], c["corrected"]) for c in ways if c["significant"]]]
    if "differences" in result:
        found = {}
        for d in result["differences"]:
            links = found.setdefault(d.get("start"), [])
            links += [(d["source"], d["target"], d["difference"])] * d["significant"]
        return list(found.values())
    if "value" in result:
        source = result["settings"]["source"]
        source = source if isinstance(source, str) else ",".join(source)
        return [[(source, result["settings"]["target"], result["value"])]]
    return [
        [(link["source"], link["target"], link["value"]) for link in part["links"]]
        for part in result.get("windows", [result])
    ]


@pytest.mark.parametrize("kind", ANALYSES)
def test_every_tool_finds_the_links_of_the_json(exported, kind):
    folder, result = exported(kind)
    windows = links_of(result)
    links = sorted(link for window in windows for link in window)
    assert links

    graph = nx.read_graphml(folder / "r.graphml")
    assert graph.is_directed()
    assert sorted(graph.edges(data="weight")) == links
    nodes = list(graph)

    laid_out = json.loads(subprocess.check_output(["dot", "-Tjson", folder / "r.dot"]))
    shown = [op["text"] for node in laid_out["objects"] for op in node["_ldraw_"] if op["op"] == "T"]
    assert shown == nodes
    arrows = [e for e in laid_out["edges"] if "same_time" not in e]
    assert sorted((nodes[e["tail"]], nodes[e["head"]], float(e["value"])) for e in arrows) == links
    ties = [(nodes[e["tail"]], nodes[e["head"]]) for e in laid_out["edges"] if "_hdraw_" not in e]
    assert sorted(ties) == sorted((tie["a"], tie["b"]) for tie in result.get("same_time", []))

    in_python = Result((folder / "r.json").read_bytes()).to_networkx()
    assert list(in_python) == nodes
    assert sorted(in_python.edges()) == sorted(graph.edges())

    want = np.zeros((len(windows), len(nodes), len(nodes)))
    for w, window in enumerate(windows):
        for source, target, value in window:
            want[w, nodes.index(source), nodes.index(target)] = value
    table = pd.read_csv(folder / "r.matrix.csv", dtype={"source": str})
    columns = [inert(name) for name in nodes]
    assert list(table["source"]) == columns * len(windows)
    np.testing.assert_array_equal(table[columns].fillna(0), np.vstack(want))

    mat = loadmat(folder / "r.mat", simplify_cells=True)
    assert list(mat["processes"]) == result["processes"]
    np.testing.assert_array_equal(np.nan_to_num(np.atleast_3d(mat["adjacency"])), want.transpose(1, 2, 0))

    assert len(pd.read_csv(folder / "r.csv")) > 0


@pytest.mark.parametrize("kind", ANALYSES)
def test_the_pdf_and_png_show_the_same_picture(exported, kind):
    folder, _ = exported(kind)
    picture = Image.open(folder / "r.png")
    (page,) = pypdfium2.PdfDocument(folder / "r.pdf")
    dpi = picture.info["dpi"][0]
    assert dpi >= 300
    assert picture.width / dpi == pytest.approx(page.get_width() / 72, abs=0.01)
    assert round(page.get_width() / 72 * 25.4) in (88, 180)

    def ink(image):
        small = image.convert("L").resize((picture.width // 4, picture.height // 4), Image.BOX)
        return 255.0 - np.asarray(small.filter(ImageFilter.GaussianBlur(1.5))).ravel()

    assert np.corrcoef(ink(picture), ink(page.render(scale=dpi / 72).to_pil()))[0, 1] > 0.98


@pytest.mark.parametrize("kind", ANALYSES)
def test_the_reports_command_gives_the_result_again(exported, kind):
    folder, result = exported(kind)
    (command,) = Page(folder / "r.html").texts["code"]
    path = {**os.environ, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    again = json.loads(subprocess.check_output(["sh", "-c", command + " --json"], cwd=folder, env=path))
    assert again["run"]["files"] == result["run"]["files"]
    # What the command spells out is no longer an automatic choice.
    assert [d for d in again["decisions"] if d not in result["decisions"]] == []
    for key in result.keys() - {"run", "notes", "decisions"}:
        assert again[key] == result[key], key


@pytest.mark.parametrize("kind", ANALYSES)
def test_report_writes_the_same_files_from_the_json(exported, kind):
    folder, _ = exported(kind)
    headwater(folder, "report", "r.json", *(f"-oagain.{ending}" for ending in ENDINGS))
    for ending in ENDINGS:
        assert (folder / f"again.{ending}").read_bytes() == (folder / f"r.{ending}").read_bytes(), ending


def test_names_stay_text(exported):
    folder, result = exported("infer")
    assert result["processes"] == NAMES
    assert list(nx.read_graphml(folder / "r.graphml")) == NAMES
    table = pd.read_csv(folder / "r.csv")
    assert list(table["source"]) == [inert(link["source"]) for link in result["links"]]

    svg = ET.parse(folder / "r.svg").getroot()
    assert set(NAMES) <= {text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")}
    printed = pypdfium2.PdfDocument(folder / "r.pdf")[0].get_textpage().get_text_range()
    assert [name for name in DRAWN if name not in printed] == []

    page = Page(folder / "r.html")
    assert set(NAMES) <= set(page.texts["td"])
    assert set(NAMES) <= set(page.texts["text"])
    assert any("<script>" in warning for warning in result["warnings"])
    assert set(result["warnings"]) <= set(page.texts["li"])
    assert not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href"}


def test_links_keep_their_details(exported):
    folder, result = exported("infer")
    graph = nx.read_graphml(folder / "r.graphml")
    stored = loadmat(folder / "r.mat", simplify_cells=True)
    for link, in_mat in zip(result["links"], stored["links"], strict=True):
        edge = graph.edges[link["source"], link["target"]]
        assert (edge["lag"], edge["lag_ms"], edge["p"]) == (link["lag"], 4 * link["lag"], link["p"])
        assert all(np.array_equal(np.ravel(in_mat[key]), np.ravel(link[key])) for key in link)
    assert stored["settings"]["estimator"] == "gaussian"
    assert not stored["settings"]["bivariate"]


def test_both_directions_of_unequal_oscillators_are_edges(exported):
    folder, result = exported("two-way")
    del result["edges"]  # as release 0.1.0 stored it
    assert len(Result(json.dumps(result).encode()).to_networkx().edges) == 2
    assert len(nx.read_graphml(folder / "r.graphml").edges) == 2


def test_every_tool_tells_the_doubted_links(exported):
    folder, result = exported("mixed")
    doubted = {(link["source"], link["target"]) for link in result["links"] if link.get("doubts")}
    assert 0 < len(doubted) < len(result["links"])
    own = Result((folder / "r.json").read_bytes())
    for graph in nx.read_graphml(folder / "r.graphml"), own.to_networkx():
        assert {(a, b) for a, b, flag in graph.edges(data="doubted") if flag} == doubted
    for table in (
        pd.read_csv(folder / "r.csv"),
        own.links,
        own.edges,
        own.to_xarray()["doubted"].to_dataframe().reset_index(),
    ):
        assert {(row.source, row.target) for row in table[table.doubted].itertuples()} == doubted
    mat, names = loadmat(folder / "r.mat"), result["processes"]
    assert {
        (names[i], names[j]) for i, j in np.argwhere(mat["adjacency"] != mat["sure_adjacency"])
    } == doubted
    assert json.loads(nx.read_graphml(folder / "r.graphml").graph["same_time"]) == result["same_time"]
    assert own.same_time.to_dict("records") == result["same_time"]
    assert list(own.doubts.name) == [doubt["name"] for doubt in result["doubts"]]


def test_spectra_by_frequency(exported):
    folder, result = exported("mixed")
    headwater(folder, "report", "r.json", "-o", "r.spectrum.csv")
    own = Result((folder / "r.json").read_bytes())
    cube = own.to_xarray()
    assert cube.frequency.units == "Hz" and cube.frequency[-1] == 50
    for link in result["links"]:
        want = link["spectrum"]
        assert (
            cube.spectrum.sel(source=link["source"], target=link["target"]).values.tolist() == want["values"]
        )
        for table in own.spectra, pd.read_csv(folder / "r.spectrum.csv"):
            rows = table[(table.source == link["source"]) & (table.target == link["target"])]
            assert (list(rows.frequency), list(rows.value)) == (want["frequencies"], want["values"])
    folder, _ = exported("infer")
    assert "--spectrum" in headwater(folder, "report", "r.json", "-o", "r.spectrum.csv", status=2).stderr


def test_windows_as_an_xarray(exported):
    folder, result = exported("ensemble")
    cube = Result((folder / "r.json").read_bytes()).to_xarray()
    assert cube.by_delay.dims == ("source", "target", "window", "delay")
    for i, window in enumerate(result["windows"]):
        for scan in window["scans"]:
            cell = cube.sel(source=scan["source"], target=scan["target"], window=i)
            assert (cell.start, cell.end, cell.significant) == (
                scan["start"],
                scan["end"],
                scan["significant"],
            )
            assert cell.by_delay.values.tolist() == scan["values"]
            assert cell.value == scan["value"] if scan["significant"] else np.isnan(cell.value)


@pytest.mark.parametrize(
    ("path", "cause"), [("r.xyz", ".graphml"), ("no/r.pdf", "cannot write"), ("r.map.svg", "no map figure")]
)
def test_a_bad_output_is_found_before_the_data_is_read(tmp_path, path, cause):
    assert cause in headwater(tmp_path, "infer", "absent.csv", "-o", path, status=2).stderr


def test_report_writes_beside_the_result_and_spares_other_pages(exported, tmp_path):
    folder, _ = exported("infer")
    # As PowerShell's > saves it.
    (tmp_path / "a.json").write_text((folder / "r.json").read_text(), encoding="utf-16")
    for _ in range(2):
        headwater(tmp_path, "report", "a.json")
        assert (tmp_path / "a.html").read_bytes() == (folder / "r.html").read_bytes()
    (tmp_path / "a.html").write_text("<p>mine</p>")
    assert "not a Headwater report" in headwater(tmp_path, "report", "a.json", status=2).stderr
    assert (tmp_path / "a.html").read_text() == "<p>mine</p>"


def test_report_refuses_what_is_not_a_whole_result(exported, tmp_path):
    folder, result = exported("infer")
    text = json.dumps(result)
    shard = headwater(folder, *ANALYSES["infer"](folder), "--shard", "1/2").stdout
    for content, cause in [
        (text[:-40], "not a whole JSON result"),
        ("a,b\n1,2\n", "not a whole JSON result"),
        (text + text, "more follows"),
        ("[]", "not a Headwater result"),
        (shard, "headwater merge"),
        (json.dumps({**result, "format": 99}), "newer"),
        (json.dumps({**result, "links": None}), "damaged"),
        (json.dumps({**result, "processes": NAMES[1:]}), "not among its processes"),
    ]:
        assert cause in headwater(tmp_path, "report", "-", "-o", "r.html", stdin=content, status=2).stderr
        assert not list(tmp_path.iterdir())
