"""One description of a report, shown three ways: as Rich tables, as plain text and as HTML."""

import html
import io
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

Tone: TypeAlias = Literal["plain", "good", "warning", "bad", "faint"]

_TERMINAL = {"plain": "", "good": "green", "warning": "yellow", "bad": "bold red", "faint": "dim"}
_CSS = {
    "plain": "",
    "good": "color:#2e8b57",
    "warning": "color:#b8860b",
    "bad": "color:#d9363e;font-weight:bold",
    "faint": "opacity:0.7",
}
_PLAIN_WIDTH = 110


@dataclass(frozen=True)
class Toned:
    """Text with a meaning that colour can show."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Table:
    """Rows of cells. A cell is `Toned`, or anything else, which is shown by `str`.

    The columns named in `right` are aligned right. Those in `unbroken` are never wrapped.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""
    right: Sequence[str] = ()
    unbroken: Sequence[str] = ()


@dataclass(frozen=True)
class Math:
    """A formula, which only a notebook shows. `latex` is called then, and may give None for nothing."""

    latex: Callable[[], str | None]


Block: TypeAlias = str | Toned | Table | Math


class Report:
    """A base for results that print well. A subclass writes `blocks`, and no text in them is read as markup.

    A subclass that is a dataclass needs `repr=False`.

    >>> class Squares(Report):
    ...     def blocks(self):
    ...         yield Table(["n", "square"], [[3, 9], [4, 16]], right=["square"])
    ...         yield Toned("[all] fine", "good")
    >>> Squares()
    n   square
    ──────────
    3        9
    4       16
    [all] fine
    """

    def blocks(self) -> Iterable[Block]:
        """The paragraphs and tables of the report, in order."""
        raise NotImplementedError

    def _words(self) -> Iterator[Block]:
        return (block for block in self.blocks() if not isinstance(block, Math))

    def show(self) -> None:
        """Print to standard output: in colour and at its width, if it is a terminal."""
        from rich.console import Console

        console = Console(force_jupyter=False)
        if console.is_terminal and console.encoding.startswith("utf"):
            console.print(self)
        else:
            errors = getattr(sys.stdout, "errors", None)  # the command has its own spelling of σ and ≥
            errors = "backslashreplace" if errors in (None, "strict", "surrogateescape") else errors
            print(str(self).encode(console.encoding, errors).decode(console.encoding))

    def __rich_console__(self, console: Any, options: Any) -> Iterator[Any]:
        for block in self._words():
            yield _rich_table(block) if isinstance(block, Table) else _rich_text(block)

    def __str__(self) -> str:
        from rich.console import Console

        page = io.StringIO()
        console = Console(file=page, width=_PLAIN_WIDTH, color_system=None, force_jupyter=False)
        for block in self._words():
            if isinstance(block, Table):
                console.print(_rich_table(block))
            else:  # left unwrapped, so that a sentence can be searched for
                print(_toned(block).text, file=page)
        return "\n".join(line.rstrip() for line in page.getvalue().splitlines())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        parts = (_html_table(b) if isinstance(b, Table) else _html("p", b) for b in self._words())
        # The classes keep MathJax from reading a pair of dollar signs as a formula.
        words = f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
        formulas = filter(None, (block.latex() for block in self.blocks() if isinstance(block, Math)))
        return words + "".join(f"<div>$${html.escape(latex, quote=False)}$$</div>" for latex in formulas)


def _toned(cell: object) -> Toned:
    """`cell` as text, with control characters spelled out so that they cannot drive a terminal."""
    text, tone = (cell.text, cell.tone) if isinstance(cell, Toned) else (str(cell), "plain")
    return Toned("".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text), tone)


def _rich_text(cell: object) -> Any:
    from rich.text import Text

    toned = _toned(cell)
    return Text(toned.text, style=_TERMINAL[toned.tone])


def _rich_table(table: Table) -> Any:
    import rich.box
    import rich.console
    import rich.table

    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in table.columns:
        justify = "right" if name in table.right else "left"
        shown.add_column(_rich_text(name), justify=justify, overflow="fold", no_wrap=name in table.unbroken)
    for row in table.rows:
        shown.add_row(*map(_rich_text, row))
    if not table.title:
        return shown
    title = _rich_text(table.title)
    title.stylize("bold")
    return rich.console.Group(title, shown)


def _html(tag: str, cell: object, align: str = "left") -> str:
    toned = _toned(cell)
    style = f"text-align:{align};white-space:pre-wrap;{_CSS[toned.tone]}"
    return f'<{tag} style="{style}">{html.escape(toned.text)}</{tag}>'


def _html_table(table: Table) -> str:
    aligns = ["right" if name in table.right else "left" for name in table.columns]

    def row(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(_html(tag, c, align) for c, align in zip(cells, aligns, strict=False))}</tr>"

    caption = _html("caption", table.title) if table.title else ""
    body = "".join(row("td", cells) for cells in table.rows)
    return f"<table>{caption}<thead>{row('th', table.columns)}</thead><tbody>{body}</tbody></table>"
