"""The two readers agree: on every double, and on every refusal with its line number."""

import random
from fractions import Fraction

import numpy as np
import pytest

from tavc.cli.reading import blocks, fast
from tavc.cli.reading.careful import CarefulReader

ODD_CELLS = [
    "",
    "NA",
    "nan",
    "NAN",
    " ",
    "inf",
    "1e999",
    "x",
    '"2.5"',
    '""',
    '"',
    "1,5",
    "1.5D2",
    "+.5",
    "5.",
    "-0",
]
ODD_LINES = [
    "",
    " ",
    "# note",
    "{0}",
    "{0}{0}",
    "1",
    "1{0}2{0}3{0}4",
    "a{0}b{0}c",
    "1{0}2{0}3{0}",
    "1{0}2{0}3 # ok",
]


def random_file(generator):
    delimiter = generator.choice([",", ";", "\t", " ", "   ", ", "])
    lines = [delimiter.join("abc")]
    for _ in range(30):
        cells = [str(generator.randrange(3)), repr(generator.gauss()), f"{generator.gauss():.2e}"]
        if generator.random() < 0.03:
            cells[generator.randrange(3)] = generator.choice(ODD_CELLS)
        lines.append(delimiter.join(cells))
        if generator.random() < 0.03:
            lines.append(generator.choice(ODD_LINES).format(delimiter))
    options = {"skip_missing": generator.random() < 0.7, "by": generator.choice([None, "a"])}
    return generator.choice(["\n", "\r\n"]).join(lines), generator.choice([(), ("b",), ("c", "a")]), options


@pytest.mark.parametrize("wide_from", [1, fast.WIDE_FROM])
def test_readers_agree_on_untidy_files(load_once, use_fast_reader, monkeypatch, wide_from):
    monkeypatch.setattr(fast, "WIDE_FROM", wide_from)

    def outcome(content, columns, options):
        try:
            return load_once(content, *columns, **options)
        except ValueError as error:
            return str(error)

    files = [random_file(random.Random(seed)) for seed in range(wide_from, 12_000, 100)]
    careful = [outcome(*file) for file in files]
    use_fast_reader(300)
    assert [outcome(*file) for file in files] == careful
    assert 25 < sum(isinstance(found, str) for found in careful) < 95


def test_open_quotes_are_found_at_any_place():
    generator = random.Random(1)
    for _ in range(300):
        lines = [bytearray(b"1" * generator.randrange(2, 150)) for _ in range(3)]
        for line in lines:
            for at in generator.sample(range(len(line)), generator.choice([0, 1, 2, 2, 2])):
                line[at] = ord('"')
        assert blocks._has_open_quote(b"\n".join([*lines, b""])) == any(
            line.count(b'"') % 2 for line in lines
        )


def test_doubles_are_correctly_rounded(load):
    generator = random.Random(1)
    cells = [
        "9007199254740993",
        "9007199254740993.00000000000000000001",
        "2.2250738585072011e-308",
        "4.9e-324",
    ]
    cells += [f"{generator.getrandbits(70)}e{generator.randrange(-300, 280)}" for _ in range(200)]
    assert load("\n".join(["x", *cells])) == {"x": [float(Fraction(cell)) for cell in cells]}


@pytest.mark.parametrize(
    "row",
    [
        "{},{}",
        "{}, {}",
        '"{}","{}"',
        "{}\t{}\t",
        "  {}   {} ",
        "{};{}",
        "{}D0 {}",
        "{},{}\n# note",
        "{},{}\n",
    ],
)
def test_large_plain_files_never_need_the_careful_reader(load_once, monkeypatch, row):
    monkeypatch.delattr(CarefulReader, "read")
    values = np.random.default_rng(1).uniform(1, 2, (10_000, 2))
    content = "\n".join(row.format(*pair) for pair in values.tolist())
    found = load_once(content.replace(".", ",") if ";" in row else content)
    assert found == {"1": values[:, 0].tolist(), "2": values[:, 1].tolist()}


def test_line_numbers_hold_deep_in_a_large_file(load_once):
    content = (
        "x y\r\n" + "1.25   2.5\r\n\r\n# note\r\n" * 20_000 + "1.25 2.5\r\n" * 500_000 + "3 oops\r\n4 5\r\n"
    )
    with pytest.raises(ValueError, match="line 560002, column 'y': 'oops'"):
        load_once(content, "y")
