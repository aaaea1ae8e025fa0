"""The shader as Naga gives it to Direct3D, Metal and Vulkan.

scripts/shaders.sh builds tests/naga and names it in NAGA. Neither Microsoft's compilers nor
Apple's run here, so the rules at the top of search.wgsl are checked on the translated text.
"""

import os
import re
import subprocess

import pytest
from conftest import ROOT

SHADER = (ROOT / "shaders/search.wgsl").read_text()
KERNELS = ["spread", "nearest", "count", "marginal", "reduce"]
BARRIER = "GroupMemoryBarrierWithGroupSync"
LOOP = "while(true) {"


def translate(source, folder):
    path = folder / "search.wgsl"
    path.write_text(source)
    subprocess.run([os.environ["NAGA"], path], check=True)
    return path


@pytest.fixture(scope="module")
def shader(tmp_path_factory):
    return translate(SHADER, tmp_path_factory.mktemp("naga"))


def statements(body):
    """Yields each line of a function, and the blocks around it as (line number, head), outermost first."""
    blocks = []
    for number, line in enumerate(map(str.strip, body.splitlines())):
        closed = blocks.pop()[1] if line.startswith("}") else ""
        if line.endswith("{"):
            blocks.append((number, closed + line))
        else:
            yield line, tuple(blocks)


def barrier_faults(hlsl):
    syncing, uniform = {BARRIER}, set()
    # A function is defined before its callers.
    for name, body in re.findall(r"^\w+ (\w+)\(.*\)\n\{\n((?s:.*?))^\}", hlsl, re.M):
        if re.search(
            rf"{BARRIER}\(\);\s+\w+ (\w+) = \w+\[0\];\s+{BARRIER}\(\);\s+return \(\1\.\w != 0u\);", body
        ):
            uniform.add(name)
        agreed = [value for value, callee in re.findall(r"(\w+) = (\w+)\(", body) if callee in uniform]
        lines, returned, loops = list(statements(body)), False, set()
        for line, blocks in lines:
            if syncing & set(re.findall(r"(\w+)\(", line)):
                syncing.add(name)
                loops |= {block for block in blocks if block[1] == LOOP}
                if returned or any(head not in ("{", LOOP) for _, head in blocks):
                    yield f"{name} has a barrier in a branch or after a return"
            returned |= line.startswith("return")
        for line, blocks in lines:
            own = [block for block in blocks if block[1] == LOOP]
            leaves = own[-1:] if line in ("break;", "continue;") else own if line.startswith("return") else []
            if loops & set(leaves) and not any(blocks[-1][1].startswith(f"if ({v})") for v in agreed):
                yield f"{name} leaves a loop with a barrier on a condition that may vary"
    assert {"nearest", "count"} <= syncing


def faults(shader):
    hlsl, metal = (shader.with_suffix(suffix).read_text() for suffix in (".hlsl", ".metal"))
    yield from barrier_faults(hlsl)
    if hlsl.count("SV_GroupID") != len(KERNELS) or "num_workgroups)" in shader.read_text():
        yield "a kernel does not take the workgroup's number exactly once"
    shared = set(re.findall(r"threadgroup \S+& (\w+)", metal))
    assert shared
    # Naga's own clearing of a whole variable is `= {}`, and a barrier follows it.
    for name in re.findall(r"^\s*(\w+)(?:\.inner\[\d+u?\])?(?:\.[xyzw])? = (?!\{\})", metal, re.M):
        if name in shared:
            yield f"{name} is stored at a place that the compiler knows"


def test_keeps_clear_of_known_faults(shader):
    assert list(faults(shader)) == []


@pytest.mark.parametrize(
    ("right", "wrong", "says"),
    [
        (
            "fn spread(",
            "struct Ids { @builtin(num_workgroups) grid: vec3<u32> }\nfn spread(ids: Ids, ",
            "exactly once",
        ),
        ("    let busy = ", "    if !t.exists { return; }\n    let busy = ", "after a return"),
        ("{ atomicAdd(&walkers, 1u); }", "{ workgroupBarrier(); }", "in a branch"),
        ("let reach = team_reach(t);", "let reach = team_reach(t); if !busy { break; }", "may vary"),
        ("agreed[t.thread] = news;", "if t.thread == 0u { agreed[0] = news; }", "compiler knows"),
    ],
)
def test_each_rule_can_fail(tmp_path, right, wrong, says):
    entry = "@compute @workgroup_size(THREADS)\n"
    if right.startswith("fn"):
        right, wrong = entry + right, wrong.replace("fn", entry + "fn")
    assert says in "\n".join(faults(translate(SHADER.replace(right, wrong), tmp_path)))


def test_spirv_is_valid(shader):
    subprocess.run(["spirv-val", "--target-env", "vulkan1.1", shader.with_suffix(".spv")], check=True)


@pytest.mark.parametrize("kernel", KERNELS)
def test_hlsl_compiles(shader, tmp_path, kernel):
    # glslang lacks the cast of 0 to an array, with which Naga clears workgroup memory.
    source = tmp_path / "search.hlsl"
    source.write_text(re.sub(r"\w+ = \(\w+\[\d+\]\)0;", "", shader.with_suffix(".hlsl").read_text()))
    line = ["glslangValidator", "-D", "-V", "-S", "comp", "-e", kernel, "--auto-map-bindings", source]
    subprocess.run([*line, "-o", tmp_path / "search.spv"], check=True)
