"""What the manual's tests share."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
BINARY = ROOT / "bin/headwater"
REWRITE = os.environ.get("HEADWATER_REWRITE") == "1"
STALE = "is not current; run: HEADWATER_REWRITE=1 ./build.sh test manual"

os.environ["HEADWATER_BINARY"] = str(BINARY)
sys.path.insert(0, str(ROOT / "python/src"))


def command(*arguments):
    done = subprocess.run([BINARY, *arguments], capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def assert_current(path, text):
    if REWRITE:
        path.write_text(text)
    assert path.read_text() == text, f"{path.relative_to(ROOT)} {STALE}"
