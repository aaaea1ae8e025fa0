"""Runs a tutorial's code from its Markdown. A `text` block holds what the code before it prints."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import warnings
from types import SimpleNamespace

from manualkit import BINARY, DOCS, REWRITE, STALE, assert_current

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def shell(code):
    path = f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", code], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{code}\n{done.stderr}"
    return done.stdout


def python(code, variables):
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="__main__", category=UserWarning)
        exec(code, variables)
    return printed.getvalue()


def labels(svg):
    return re.findall(r">([^<>]+)</text>", svg.read_text())


def follow(name, folder):
    """Runs the tutorial in folder, checks the output and figures that it shows, and returns its variables."""
    page = DOCS / "tutorials" / f"{name}.md"
    variables = {"__name__": "__main__"}
    printed = ""

    def step(block):
        nonlocal printed
        language, code = block.groups()
        if language == "text":
            assert printed, f"{page.name} shows output where nothing was printed"
            return "```text\n" + "".join(line.rstrip() + "\n" for line in printed.splitlines()) + "```"
        assert language in ("sh", "python"), f"{page.name} has a block of {language}, which is not run"
        printed = shell(code) if language == "sh" else python(code, variables)
        return block[0]

    with contextlib.chdir(folder):
        text = BLOCK.sub(step, page.read_text())
    assert_current(page, text)
    for figure in re.findall(r"\]\(figures/(.+?)\)", text):
        kept = page.parent / "figures" / figure
        if REWRITE:
            shutil.copyfile(folder / figure, kept)
        assert labels(kept) == labels(folder / figure), f"{figure} {STALE}"
    return SimpleNamespace(**variables)
