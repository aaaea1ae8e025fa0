"""Turns PTX into C++ for the stand-in driver: `translate.py search.ptx > kernels.h`.

It knows the instructions that NVRTC writes for our kernels, with the meanings of NVIDIA's
"Parallel Thread Execution ISA", and stops at any other. machine.h has what the C++ calls.
"""

import itertools
import re
import sys
from collections.abc import Iterator
from pathlib import Path

TYPES = {"pred": "bool", "f32": "float", "b32": "u32", "u32": "u32", "s32": "s32"} | {
    "b64": "u64",
    "u64": "u64",
    "s64": "s64",
}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
# The value of each instruction, by its name without the type. Signed overflow wraps (-fwrapv).
VALUES = {
    "mov": "{0}",
    "cvta.to.global": "{0}",
    "cvt.u32": "u32({0})",
    "cvt.u64": "u64({0})",
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "sub.rn": "{0} - {1}",
    "mul.lo": "{0} * {1}",
    "mul.wide": "widen({0}) * {1}",
    "mad.lo": "{0} * {1} + {2}",
    "div": "{0} / divisor({1})",
    "rem": "{0} % divisor({1})",
    "neg": "-{0}",
    "abs": "std::abs({0})",
    "min": "std::min({0}, {1})",  # no value is NaN
    "max": "std::max({0}, {1})",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "not": "complement({0})",
    "shl": "shift_left({0}, {1})",
    "shr": "shift_right({0}, {1})",
    "brev": "reverse_bits({0})",
    "bfind.shiftamt": "leading_zeros({0})",
    "bfi": "insert_bits({0}, {1}, {2}, {3})",
    "selp": "{2} ? {0} : {1}",
    **{
        f"setp.{name}{unordered}": f"{{0}} {sign} {{1}}"
        for name, sign in COMPARISONS.items()
        for unordered in ("", "u")
    },
}


def name(operand: str) -> str:
    """Returns the C++ for a register, a variable, a literal or an address."""
    if re.fullmatch("0f[0-9A-F]{8}", operand):
        return f"0x{operand[2:]}u"
    if re.fullmatch(r"-?\d+", operand):
        return f"{operand}ll"
    return re.sub(r"[%$\[\]]", "", operand)


def value(operand: str, kind: str) -> str:
    return name(operand) if re.fullmatch(r"%p\d+", operand) else f"as<{kind}>({name(operand)})"


def access(words: list[str], kind: str, operands: list[str]) -> str:
    """Translates ld, st and atom."""
    verb, space = words[:2]
    if space == "param":
        number, _, offset = operands[1].strip("[]").rpartition("_")[2].partition("+")
        return f"put({name(operands[0])}, {kind}(arguments[{number}] >> 8 * {offset or 0}));"
    address = name(next(operand for operand in operands if operand.startswith("[")))
    values = [operand for operand in operands if not operand.startswith("[")]
    if verb == "atom":
        new = VALUES[words[2]].format("*at", value(values[1], kind))
        body, count = f"{kind} old = *at; *at = {new}; put({name(values[0])}, old);", 1
    elif verb == "ld":
        body, count = " ".join(f"put({name(v)}, at[{i}]);" for i, v in enumerate(values)), len(values)
    else:
        body, count = " ".join(f"at[{i}] = {value(v, kind)};" for i, v in enumerate(values)), len(values)
    return f"{{ {kind} *at = touch<{kind}, {count}, {verb.upper()}>({space}_memory, {address}); {body} }}"


def instruction(text: str, barriers: Iterator[int]) -> str:
    opcode, *operands = re.findall(r"[^\s,{}]+", text)
    if opcode.startswith("@"):
        return f"if ({name(opcode[1:])}) {instruction(text.removeprefix(opcode), barriers)}"
    if opcode == "ret":
        return "return;"
    if opcode in ("bra", "bra.uni"):
        return f"goto {name(operands[0])};"
    if opcode == "bar.sync":
        return f"barrier({next(barriers)});"
    *words, last = opcode.split(".")
    if last in TYPES and words[0] in ("ld", "st", "atom"):
        return access(words, TYPES[last], operands)
    if last not in TYPES or ".".join(words) not in VALUES:
        sys.exit(f"translate.py does not know the instruction {text}")
    result = VALUES[".".join(words)].format(*(value(operand, TYPES[last]) for operand in operands[1:]))
    return f"put({name(operands[0])}, {result});"


def function(body: str, barriers: Iterator[int]) -> Iterator[str]:
    for line in body.splitlines():
        text = line.partition("//")[0].strip().removesuffix(";")
        if registers := re.fullmatch(r"\.reg \.(\w+)\s+%(\w+)<(\d+)>", text):
            kind, prefix, count = registers.groups()
            names = ", ".join(f"{prefix}{i} = 0" for i in range(int(count)))
            yield f"[[maybe_unused]] {TYPES[kind]} {names};"
        elif text.endswith(":"):
            yield f"{name(text)} __attribute__((unused));"
        elif text and not text.startswith(".pragma"):
            yield instruction(text, barriers)


def translate(ptx: str) -> Iterator[str]:
    yield f'const char PTX[] = R"ptx({ptx})ptx";'
    for bits, variable, count in re.findall(
        r"^\.shared \.align \d+ \.[a-z](\d+) (\w+)(?:\[(\d+)\])?;", ptx, re.M
    ):
        yield f"const u64 {variable} = declare_shared({int(bits) // 8 * int(count or 1)});"
    barriers, table = itertools.count(), []
    for entry, parameters, threads, body in re.findall(
        r"\.entry (\w+)\((.*?)\)\s*\.maxntid (\d+).*?^\{(.*?)^\}", ptx, re.M | re.S
    ):
        yield from (f"void {entry}(const u64 *arguments) {{", *function(body, barriers), "}")
        table.append(f'{{"{entry}", {entry}, {parameters.count(".param .u64")}, {threads}}}')
    yield f"const Kernel KERNELS[] = {{{', '.join(table)}}};"


if __name__ == "__main__":
    print(*translate(Path(sys.argv[1]).read_text()), sep="\n")
