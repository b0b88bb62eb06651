"""How the dynamic estimators lay out their cells."""

from typing import Any

from ... import symbolic
from ...numeric.published import yeh2000


def collapsing(axes: Any, k: int, n: int) -> Any:
    """The cells of `DBM(k)` after each of n observations, by running Yeh & Schmeiser's steps. An open cell is white.

    >>> from matplotlib.figure import Figure
    >>> len(collapsing(Figure().subplots(), k=1, n=3).patches)  # 1, then 2, then 2 cells
    5
    """
    for cells in yeh2000.steps(range(n), k):
        for cell in range(cells.c):
            held = cells.p if cell == cells.c - 1 else cells.m
            shade = "0.7" if held == cells.m else "white"
            axes.barh(cells.n, held, left=cell * cells.m + 0.5, color=shade, edgecolor="black", linewidth=0.7)
    axes.set(xlabel="observations in each cell", ylabel="n", ylim=(n + 1, 0), xlim=(0, n + 1))
    axes.set_title(f"DBM({k}): at most {2 * k} cells", fontsize="medium")
    return axes


def shift_tree(axes: Any, collapses: int) -> Any:
    """Chih's binary tree: each subvector's codeword, and the shift at which its batches start."""
    subvectors = 2**collapses
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "black"}

    def height(j: int, k: int) -> float:
        return (j - 0.5) * subvectors / 2**k + 0.5

    for k in range(collapses + 1):
        for j in range(1, 2**k + 1):
            if k:
                axes.plot([k - 1, k], [height((j + 1) // 2, k - 1), height(j, k)], color="0.4", linewidth=1)
            word = "".join(map(str, symbolic.codeword(j, k))) + " → " if k else ""
            shift = symbolic.shift_index(j, k, subvectors)
            axes.text(k, height(j, k), f"{word}{shift}", ha="center", va="center", bbox=box, fontsize="small")
    axes.set(xlabel="collapses k", ylabel=f"subvector j after {collapses} collapses")
    axes.set(xticks=range(collapses + 1), xlim=(-0.4, collapses + 0.5), ylim=(subvectors + 0.7, 0.3))
    axes.set_title("codeword → shift", fontsize="medium")
    return axes
