"""The two readers agree: on every double, and on every refusal with its line number."""

import decimal
import math
import random
import tracemalloc
from collections import deque
from fractions import Fraction

import numpy as np
import pytest

from tavc.numeric import files
from tavc.numeric.files.layout import detection
from tavc.numeric.files.rows import threads
from tavc.numeric.files.rows.careful import CarefulReader
from tavc.numeric.files.source import blocks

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
    "1e",
    "1e+0000000001",
    ".",
    "-",
    "−1",
    "1 234",
    "1.5-120",
    "5e-324",
    '" 1 "',
    '"1"2',
    '1"',
    '"a""b"',
    '"1,5"',
    "\u00a0",
    "1\u20032",
    "\x0c",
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
    "a{0}2{0}c",
    "The end{0}{0}",
    "took{0}2{0}seconds",
    "WARNING: it is hot",
    "\nAgain\na{0}b{0}c",
    "---{0}{0}---",
    '""{0}""{0}""',
    "\u00a0{0}{0}",
]


def random_file(generator):
    delimiter = generator.choice([",", ";", "\t", " ", "   ", ", "])
    names = generator.choice(["abc", "abc", "a2c", "atc"])
    lines = [delimiter.join(names)]
    for _ in range(30):
        cells = [str(generator.randrange(3)), repr(generator.gauss()), f"{generator.gauss():.2e}"]
        if generator.random() < 0.03:
            cells[generator.randrange(3)] = generator.choice(ODD_CELLS)
        lines.append(delimiter.join(cells))
        if generator.random() < 0.03:
            lines.append(generator.choice(ODD_LINES).format(delimiter))
    options = {"skip_missing": generator.random() < 0.7, "by": generator.choice([None, "a"])}
    options["where"] = generator.choice([(), (), (("a", "1"),)])
    text = generator.choice(["\n", "\r\n"]).join(lines)
    text = text.replace(".", ",") if delimiter == ";" and generator.random() < 0.5 else text
    return text, generator.choice([(), (names[1],), ("c", "a")]), options


def test_readers_agree_on_untidy_files(load_once, use_fast_reader):
    def outcome(content, columns, options):
        try:
            return load_once(content, *columns, **options), load_once.said, load_once.remarks.spoiled
        except ValueError as error:
            return str(error)

    cases = [random_file(random.Random(seed)) for seed in range(240)]
    careful = [outcome(*file) for file in cases]
    use_fast_reader(300)
    assert [outcome(*file) for file in cases] == careful
    assert 50 < sum(isinstance(found, str) for found in careful) < 190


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


def hard_numbers(generator):
    """A double, the middle between it and the next, and a power of two, each cut to some number of digits."""
    double = generator.uniform(-2, 2) * 2.0 ** generator.choice([generator.randrange(-1074, 1022), 0, 53, 63])
    middle = (Fraction(double) + Fraction(math.nextafter(double, math.inf))) / 2
    for value in (Fraction(double), middle, Fraction(2) ** generator.randrange(-80, 80)):
        for digits in (generator.randrange(1, 17), 17, 18, 19, 20, 40):
            rounding = generator.choice([decimal.ROUND_UP, decimal.ROUND_DOWN])
            cut = decimal.Context(digits, rounding).divide(value.numerator, value.denominator)
            yield format(cut, generator.choice("eEf") if abs(cut.adjusted()) < 30 else "e")


def test_doubles_are_correctly_rounded(load_once, use_fast_reader, monkeypatch):
    generator = random.Random(1)
    cells = [
        "9007199254740993",
        "9007199254740993.00000000000000000001",
        "2.2250738585072011e-308",
        "4.9e-324",
    ]
    cells += ["1.7976931348623157e308", "18446744073709551616", "9223372036854775807e-5", "0e999", "1e-999"]
    cells += [cell for _ in range(3000) for cell in hard_numbers(generator)]
    use_fast_reader(1 << 16)
    monkeypatch.delattr(CarefulReader, "read")
    assert load_once("\n".join(["x", *cells])) == {"x": [float(Fraction(cell)) for cell in cells]}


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


def test_nor_do_labels_gaps_and_truths(load_once, monkeypatch):
    monkeypatch.delattr(CarefulReader, "read")
    content = "run,x,hit\n" + 'a,NA,TRUE\n"b, 2",−1.5,false\n' * 10_000
    found = load_once(content, "x", "hit", by="run", skip_missing=True)
    expected = {("x", "a"): None, ("hit", "a"): 1, ("x", "b, 2"): -1.5, ("hit", "b, 2"): 0}
    assert found == {key: [value] * 10_000 for key, value in expected.items()}


def test_line_numbers_hold_deep_in_a_large_file(load_once):
    content = (
        "x y\r\n" + "1.25   2.5\r\n\r\n# note\r\n" * 20_000 + "1.25 2.5\r\n" * 500_000 + "3 oops\r\n4 5\r\n"
    )
    with pytest.raises(ValueError, match="line 560002, column 'y': 'oops'"):
        load_once(content, "y")


@pytest.mark.parametrize("table", [None, "2"])
def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch, table):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 1 << 16)
    monkeypatch.setattr(threads, "_BYTES_AHEAD", 1 << 17)
    monkeypatch.setattr(detection, "HEAD_BYTES", 1 << 10)
    megabyte = "0.12345678901,0.12345678\n" * 40_000

    def peak(size):
        (path := tmp_path / "run.csv").write_text("x,y\n" + megabyte * size + "\nu,v\n1,2\n" * bool(table))
        tracemalloc.start()
        try:
            deque(files.read_chunks(str(path), files.Request(table=table), files.Remarks()), maxlen=0)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(12) - peak(2) < 2 * len(megabyte)
