import io

from rich.console import Console

from tavc.verify.display import Report, Table, Toned

AWKWARD = "[bold]<b>$x$ :smile: [/oops]"


class Sample(Report):
    def __init__(self, text):
        self.text = text

    def blocks(self):
        yield self.text
        yield Table([self.text, "n"], [[Toned(self.text, "bad"), 12]], title=self.text, right=["n"])


def test_text_is_never_markup():
    terminal = Console(file=io.StringIO(), force_terminal=True, width=100)
    terminal.print(Sample(AWKWARD))
    assert terminal.file.getvalue().count(AWKWARD) == 4
    assert str(Sample(AWKWARD)).count(AWKWARD) == 4
    page = Sample(AWKWARD)._repr_html_()
    assert "<b>" not in page and page.count("&lt;b&gt;") == 4


def test_control_characters_are_spelled_out():
    assert "\x1b" not in repr(Sample("\x1b[2J"))
    assert repr(Sample("\x1b[2J")).count(r"\x1b[2J") == 4


def test_a_long_cell_loses_nothing():
    assert str(Sample("x" * 300)).count("x") == 4 * 300


def test_shows_on_an_ascii_stream(monkeypatch):
    out = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", out)
    Sample("σ²").show()
    assert out.buffer.getvalue().startswith(rb"\u03c3\xb2")
