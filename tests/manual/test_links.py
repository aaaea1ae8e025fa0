"""No link is dead: in the built site, in the Markdown itself, or from the app to the manual."""

import functools
import re
from html.parser import HTMLParser
from urllib.parse import unquote

from manualkit import DOCS, ROOT

SITE = ROOT / "dist"
MANUAL = SITE / "manual"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.links = set(), []
        self.feed(path.read_text())

    def handle_starttag(self, _tag, attributes):
        found = dict(attributes)
        self.anchors.add(found.get("id"))
        self.links += [found[key] for key in ("href", "src") if key in found]


read = functools.cache(Page)


def built(markdown):
    """The site's page for a file in docs/. Its anchors are those that GitHub gives the file."""
    return MANUAL / str(markdown.relative_to(DOCS).with_suffix(".html")).replace("README", "index")


def is_dead(origin, link):
    if re.match(r"[a-z]+:", link):
        return False
    file, _, anchor = unquote(link).partition("#")
    target = (origin.parent / file).resolve() if file else origin
    if not target.exists():
        return True
    if target.suffix == ".md" and target.is_relative_to(DOCS):
        target = built(target)
    if anchor and target.suffix == ".md":
        headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
        return anchor not in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
    return bool(anchor) and anchor not in read(target).anchors


def test_a_dead_link_is_noticed():
    assert not is_dead(ROOT / "README.md", "docs/believing.md#doubts")
    assert is_dead(ROOT / "README.md", "docs/believing.md#nowhere")
    assert is_dead(MANUAL / "index.html", "nowhere.html")


def test_links_in_the_markdown():
    dead = []
    for page in [*ROOT.glob("*.md"), *DOCS.rglob("*.md")]:
        text = re.sub(r"^```.*?^```|`[^`\n]*`", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
        links = re.findall(r"\]\(([^)\s]+)\)", text)
        dead += [f"{page.relative_to(ROOT)}: {link}" for link in links if is_dead(page, link)]
    assert not dead, "\n".join(dead)


def test_links_in_the_site():
    pages = [*SITE.rglob("*.html")]
    dead = [f"{p.relative_to(SITE)}: {link}" for p in pages for link in read(p).links if is_dead(p, link)]
    assert not dead, "\n".join(dead)


def test_the_contents_list_every_page():
    listed = {(MANUAL / link).resolve() for link in read(MANUAL / "index.html").links}
    assert {built(page) for page in DOCS.rglob("*.md")} <= listed


def test_links_from_the_app():
    def find(pattern, *files):
        names = {name for file in files for name in re.findall(pattern, file.read_text())}
        assert names, pattern
        return names

    source = ROOT / "frontend/src"
    doubts = find(r'Name: +"(\w+)"', *(ROOT / "shared/internal/stats/doubt").glob("*.go"))
    flags = find(r'"name": "([\w-]+)",\s+"key"', source / "generated/catalog.ts")
    links = [
        *find(r'"(\w+\.html[#\w-]*)"', source / "views/help.ts"),
        *(f"believing.html#{name}" for name in doubts),
        *(f"reference/flags.html#--{name}" for name in flags),
    ]
    assert [link for link in links if is_dead(MANUAL / "index.html", link)] == []
