"""Writes the pages of docs/reference from the built command and the Python package, and compares them."""

import inspect
import json
import re
import typing
from collections import defaultdict

from manualkit import DOCS, assert_current, command

# isort: split
import headwater

NOTICE = "<!-- Generated from the code by: HEADWATER_REWRITE=1 ./build.sh test manual -->\n"
OWN_KEYWORDS = headwater._analyses.Call.__annotations__
FLAG = re.compile(r"^  (?:-(\w), |    )(--[\w-]+)(?: (\S+))?  +(.+(?:\n {10,}.+)*)", re.MULTILINE)


def prose(text):
    """Help as Markdown, with flags as code."""
    text = re.sub(r"([|*<\[])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(?<![\w`-])--[a-z][\w-]*", r"`\g<0>`", text)


def flag_link(flag, page="", text=None):
    return f"[`{text or flag}`]({page}#{flag})"


def commands(*path):
    """Yields the name and help of each command."""
    text = command(*path, "--help")
    listed = re.search(r"^Available Commands:\n((?:  .+\n)+)", text, re.MULTILINE)
    if path:
        yield " ".join(path), text
    for name in re.findall(r"^  (\S+)", listed[1] if listed else "", re.MULTILINE):
        if name not in ("help", "completion"):
            yield from commands(*path, name)


def users(names):
    """Names some commands, with the subcommands of one together. A runner counts only for its own flags."""
    names = [name for name in names if not name.startswith(("study ", "slurm "))] or names
    groups = defaultdict(list)
    for name in names:
        first, _, rest = name.partition(" ")
        groups[first] += [rest] if rest else []
    return ", ".join(
        f"`{first}` ({', '.join(rest)})" if 0 < len(rest) <= 4 else f"`{first}`"
        for first, rest in groups.items()
    )


def flags_page():
    meanings = defaultdict(lambda: defaultdict(list))
    sections, systems = [], []
    for name, text in commands():
        found = FLAG.findall(text)
        assert len(found) == len(re.findall(r"^  (?:-\w, |    )--", text, re.MULTILINE)), name
        found = [flag for flag in found if flag[1] != "--help"]
        for short, flag, kind, meaning in found:
            meanings[flag][kind, prose(meaning) + (f"; also `-{short}`" if short else "")].append(name)
        summary = prose(text.partition("\n\nUsage:")[0])
        links = ", ".join(flag_link(flag) for _, flag, _, _ in found)
        if name.startswith("simulate "):
            systems.append(f"| `{name.split()[1]}` | {summary} | {links} |\n")
        elif " " not in name:
            usage = re.search(r"^Usage:\n  (.+)", text, re.MULTILINE)[1]
            examples = re.search(r"^Examples:\n((?:  .+\n)+)", text, re.MULTILINE)
            code = inspect.cleandoc("\n" + examples[1]) if examples else usage
            sections.append(f"### {name}\n\n{summary}\n\n```sh\n{code}\n```\n" + (links and f"\n{links}\n"))
    entries = [
        f"### {flag}\n\n| In | Takes | Meaning |\n|---|---|---|\n"
        + "".join(f"| {users(names)} | {kind} | {meaning} |\n" for (kind, meaning), names in uses.items())
        for flag, uses in sorted(meanings.items())
    ]
    return "\n".join(
        [
            "# Commands and flags\n",
            NOTICE,
            "This is what `headwater COMMAND --help` prints. An analysis's flags are also the fields of\n"
            "[the page](../browser.md), the attributes of [the element](../embedding.md) and the keywords\n"
            "of [Python](python.md). `study` and `slurm` take the flags of the analysis that they run.\n",
            "## Commands\n",
            *sections,
            "## Simulated systems\n",
            "| `headwater simulate` | Gives | Flags |\n|---|---|---|\n" + "".join(systems),
            "## Flags\n",
            *entries,
        ]
    )


def rules_page():
    rules = json.loads(command("rules", "--json"))
    return "\n".join(
        [
            "# Automatic rules\n",
            NOTICE,
            "Each choice that Headwater makes for you is a rule with a name. A result's `decisions` list\n"
            "those that acted. `--off NAME` turns one off, and `--defaults 0.1.0` all that came after that\n"
            "release. `headwater rules` prints this list.\n",
            *(f"## {r['name']}\n\n{prose(r['purpose'])} Since {r['since']}.\n" for r in rules),
        ]
    )


def call(name, function):
    """How a function is called, without its types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}".replace("'", '"')


def function_section(name, function):
    about, _, options = inspect.getdoc(function).partition("\nOptions:\n")
    text = f"### {name}\n\n```python\nheadwater.{call(name, function)}\n```\n\n{about.strip()}\n"
    keywords = [
        f"[`{key}`](#keywords)"
        if key in OWN_KEYWORDS
        else flag_link("--" + key.rstrip("_").replace("_", "-"), "flags.md", key)
        for key in re.findall(r"^  (\w+):", options, re.MULTILINE)
    ]
    return text + (f"\nOptions: {', '.join(keywords)}\n" if keywords else "")


def class_section(name, kind):
    rows = [
        f"| `{key if isinstance(member, property) else call(key, member)}` "
        f"| {' '.join(inspect.getdoc(member).split())} |\n"
        for key, member in vars(kind).items()
        if not key.startswith("_")
    ]
    table = "\n| Member | Gives |\n|---|---|\n" + "".join(rows) if rows else ""
    return f"### {name}\n\n{inspect.getdoc(kind)}\n{table}"


def python_page():
    public = {name: getattr(headwater, name) for name in headwater.__all__}
    return "\n".join(
        [
            "# Python functions\n",
            NOTICE,
            "This lists all that `import headwater` offers. [Python](../python.md) explains how to use it.\n",
            "## Functions\n",
            *(function_section(name, it) for name, it in public.items() if inspect.isfunction(it)),
            "## Keywords\n",
            "Most options are [the command's flags](flags.md). These are Python's own:\n",
            "| Keyword | Meaning |\n|---|---|\n"
            + "".join(
                f"| `{key}` | {prose(typing.get_args(kind)[1])} |\n" for key, kind in OWN_KEYWORDS.items()
            ),
            "## Classes\n",
            *(class_section(name, it) for name, it in public.items() if inspect.isclass(it)),
        ]
    )


def test_flags_are_current():
    assert_current(DOCS / "reference/flags.md", flags_page())


def test_rules_are_current():
    assert_current(DOCS / "reference/rules.md", rules_page())


def test_python_functions_are_current():
    assert_current(DOCS / "reference/python.md", python_page())
