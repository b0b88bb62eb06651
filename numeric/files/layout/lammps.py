"""The thermodynamic tables of a LAMMPS log. What lies between them echoes the input, and may look like anything."""

import re
from collections.abc import Iterator
from itertools import chain

from ..common.cells import is_value
from ..source.blocks import Block, as_blocks
from .delimiters import Line

END_OF_RUN = "Loop time of "
_MEMORY = ("Per MPI rank memory allocation", "Memory usage per processor")
_START = re.compile(rf"^(?:LAMMPS \(\d|{'|'.join(_MEMORY)}|({END_OF_RUN}))".encode(), re.M)
_OTHER_STYLE = re.compile(rb"-- CPU =|\nkeywords: \[|\Akeywords: \[|E stats \(type/")
_MULTI_STEP = re.compile(r"-+ Step +(\d+) -+ CPU = *(\S+) \(sec\) -+\s*")
_MULTI_VALUE = re.compile(r"(\S+) += +(\S+)")
_MULTI_LINE = re.compile(r"(?:\S+ += +\S+\s*+){1,3}")
_CONSTRAINT_TITLE = re.compile(r"(?:SHAKE|RATTLE) stats \(type/\S+ on step (\d+)\s*")
_CONSTRAINT_ROW = re.compile(r"(Bond:|Angle:)? *(\d+)(?: +\S+){2,3}\s*")
_YAML_LIST = re.compile(r"(?:keywords:|  -) \[(.*)\]\s*")


def is_log(head: bytes) -> bool:
    """Whether a log's banner, or the start of a run, comes before the end of any run."""
    match = (b"LAMMPS (" in head or b" per processor" in head or b"Per MPI" in head) and _START.search(head)
    return bool(match and not match[1])


def next_header(lines: Iterator[Line]) -> int | None:
    """The next line of names that has a row below it. It follows the line on memory, or begins with Step."""
    header, after_memory = None, False
    for line, text in lines:
        words = text.split()
        if not words or text.startswith("WARNING"):
            continue
        if words == ["---"]:
            continue
        if header and all(map(is_value, words)):
            return header
        header = line if after_memory or words[0] == "Step" else None
        after_memory = text.startswith(_MEMORY)
    return None


def with_a_line_a_step(blocks: Iterator[Block]) -> Iterator[Block]:
    """The thermo styles multi and yaml, rewritten in the style one, and without the statistics of fix shake."""
    for block in blocks:
        if _OTHER_STYLE.search(block.data):
            lines = (line for block in chain([block], blocks) for line in block.lines())
            yield from as_blocks(_without_constraints(_from_yaml(_from_multi(lines))), block.line)
        else:
            yield block


def _from_multi(lines: Iterator[Line]) -> Iterator[Line]:
    """A step is a line of dashes, which takes the names if they are new, and lines of `name = value`."""
    names: list[str] = []
    pairs: list[tuple[str, str]] = []
    start = 0
    for line, text in chain(lines, [(0, "")]):
        if pairs and _MULTI_LINE.fullmatch(text):
            pairs += _MULTI_VALUE.findall(text)
            continue
        if pairs:
            own = [name for name, _ in pairs]
            # A step that is cut off stays under the old names, as a row that is too short.
            if own != names[: len(own)]:
                names, start = own, start + 1
                yield start - 1, " ".join(names)
            yield start, " ".join(value for _, value in pairs)
        step = _MULTI_STEP.fullmatch(text)
        pairs, start = [("Step", step[1]), ("CPU", step[2])] if step else [], line
        if text.startswith(END_OF_RUN):
            names = []
        if line and not step:
            yield line, text


def _from_yaml(lines: Iterator[Line]) -> Iterator[Line]:
    is_inside = False
    for line, text in lines:
        is_inside = text.startswith("keywords: [") or (is_inside and not text.startswith(END_OF_RUN))
        if is_inside and (cells := _YAML_LIST.fullmatch(text)):
            text = re.sub("[',]", " ", cells[1])
        yield line, "" if is_inside and text.strip() in ("data:", "...") else text


def _without_constraints(lines: Iterator[Line]) -> Iterator[Line]:
    """Older versions begin these rows with a bare type. That is no step, since it is below the title's."""
    header: list[str] = []
    step = -1  # outside the statistics
    for line, text in lines:
        words = text.split()
        if title := _CONSTRAINT_TITLE.fullmatch(text):
            step = int(title[1])
            continue
        row = step >= 0 and _CONSTRAINT_ROW.fullmatch(text)
        if row and (row[1] or (header and (len(words) != len(header) or int(row[2]) < step))):
            continue
        step = -1
        if words[:1] == ["Step"] or text.startswith(END_OF_RUN):
            header = words if words[0] == "Step" else []
        yield line, text
