"""Time and peak memory of `tavc estimate` on large files, against `pandas.read_csv` in the same run.

    python benchmarks/reading_speed.py [--megabytes 1000] [--repeat 1] [--only csv,aligned]

Both run as processes, start-up included. The ratios are ours over pandas', which only loads the file, where
we also estimate every column. The targets are a time ratio of at most 1, and under 400 MB. Needs Unix.
"""

import argparse
import gzip
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

MAX_RATIO, MAX_MEGABYTES = 1.0, 400
_PIECE_CELLS = 400_000


@dataclass(frozen=True)
class Case:
    columns: int = 8
    cell: str = "%.9g"
    delimiter: str = ","
    newline: str = "\n"
    groups: int = 0
    compressed: bool = False
    piped: bool = False
    options: tuple[str, ...] = ()
    pandas: dict[str, str] = field(default_factory=dict)


CASES = {
    "csv": Case(),
    "aligned": Case(cell="%18.10e", delimiter=" ", pandas={"sep": r"\s+"}),
    "one-column": Case(columns=1, cell="%.17g"),
    "quoted-crlf": Case(cell='"%.9g"', newline="\r\n"),
    "stdin": Case(piped=True),
    "gzip": Case(compressed=True, pandas={"compression": "gzip"}),
    "warmup": Case(options=("--warmup", "auto")),
    "plot": Case(options=("--plot", "run.png")),
    "2000-columns": Case(columns=2000),
    "1000-groups": Case(columns=3, groups=1000, options=("--by", "x0")),
}


def write(path: Path, case: Case, size: int) -> int:
    """One piece of random rows, repeated up to `size` bytes of text. Returns the number of rows."""
    values = np.random.default_rng(1).normal(size=(_PIECE_CELLS // case.columns, case.columns))
    if case.groups:
        values[:, 0] = np.arange(len(values)) % case.groups
    text = io.BytesIO()
    np.savetxt(text, values, case.cell, case.delimiter, case.newline)
    header = case.delimiter.join(f"x{i}" for i in range(case.columns)) + case.newline
    pack = gzip.compress if case.compressed else bytes
    piece, copies = pack(text.getvalue()), max(1, round(size / text.tell()))
    with path.open("wb") as file:
        file.write(pack(header.encode()))
        for _ in range(copies):
            file.write(piece)
    return copies * len(values)


def measure(command: list[str], path: Path, piped: bool) -> tuple[float, float, float, bytes]:
    """Seconds elapsed, seconds of CPU, peak megabytes, and the output."""
    start = time.perf_counter()
    feeder = subprocess.Popen(["cat", path], stdout=subprocess.PIPE) if piped else None
    with subprocess.Popen(
        command, stdin=feeder.stdout if feeder else None, stdout=subprocess.PIPE, cwd=path.parent
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    if feeder:
        feeder.communicate()
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes, output


def compare(case: Case, path: Path, size: int, repeat: int) -> tuple[np.ndarray, np.ndarray]:
    """The least time, CPU time and memory: ours, and pandas'."""
    rows = write(path, case, size)
    tavc = [str(Path(sys.executable).with_name("tavc")), "estimate", "-" if case.piped else str(path)]
    source = "sys.stdin.buffer" if case.piped else repr(str(path))
    pandas = [sys.executable, "-c", f"import sys, pandas; pandas.read_csv({source}, **{case.pandas})"]
    ours, theirs = [], []
    for _ in range(repeat):
        *figures, output = measure([*tavc, "--json", *case.options], path, case.piped)
        if any(record["n"] + record["warmup"] != rows for record in json.loads(output)):
            raise SystemExit("rows were lost")
        ours.append(figures)
        theirs.append(measure(pandas, path, case.piped)[:3])
    return np.min(ours, axis=0), np.min(theirs, axis=0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--megabytes", type=int, default=1000)
    parser.add_argument("--repeat", type=int, default=1)
    parser.add_argument("--only", type=lambda text: text.split(","), default=CASES, help=",".join(CASES))
    arguments = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.txt")
        # Kernels are compiled on their first use.
        compare(Case(), path, 0, 1)
        print("case            tavc s  pandas s  ratio  CPU ratio  tavc MB  pandas MB")
        for name in arguments.only:
            ours, theirs = compare(CASES[name], path, arguments.megabytes * 10**6, arguments.repeat)
            ratio, cpu_ratio, _ = ours / theirs
            miss = ratio > MAX_RATIO or ours[2] >= MAX_MEGABYTES
            missed |= miss
            print(
                f"{name:14}{ours[0]:8.1f}{theirs[0]:10.1f}{ratio:7.2f}{cpu_ratio:11.2f}"
                f"{ours[2]:9.0f}{theirs[2]:11.0f}{'  missed' * bool(miss)}",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
