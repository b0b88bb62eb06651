"""The way out of a bad row. None may lose rows unnoticed, so each depends on what follows the row."""

from ..common.request import Request, option, shown
from ..layout.columns import Layout
from ..layout.line_kinds import LEAST_ROWS, MESSAGE
from ..layout.sequel import Damage
from .careful import BadRow
from .last_rows import stop_above


def complaint(bad: BadRow, text: str, damage: Damage, layout: Layout, request: Request) -> str:
    line, header = bad.line, layout.header
    is_message = MESSAGE.match(text)
    if damage.is_text and damage.marks and (line > header.start or is_message):
        marks = [*(request.comments if request.comments != ("#",) else ()), *damage.marks]
        hint = f"{' '.join(option('comment', mark) for mark in marks)} leaves such lines out"
        if damage.rows < LEAST_ROWS and not is_message:
            hint = f"if the rows below it belong to the table, {hint}; if not, {stop_above(line)}"
        return f"line {line}, {shown(text.strip())}, is text between rows: {hint}"
    if not bad.may_be_no_row:
        return str(bad)
    if line == header.start:
        names = f"--header {header.line} " if header.line else ""
        return (
            f"{bad}; correct it, or {names}--lines {line + 1}: leaves it out, "
            f"or --header {line} takes it for names"
        )
    if damage.rows:
        return f"{bad}; more rows follow, so correct it or make it a comment"
    return f"{bad}; correct it, or {stop_above(line)}"
