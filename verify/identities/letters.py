"""The letters of a claim that are no free unknowns: Ȳ, the run's length n, a process's φ, and the like.

A counterexample that gave them arbitrary values would refute a true claim.
"""

import re
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ...core.expressions.sums import REPEATED
from ...symbolic.letters import Y, Ybar, n
from ...symbolic.ranges.pieces import put
from ...symbolic.ranges.recipes import Recipe


class Letters:
    """`where` is the caller's, with the ties that are certain.

    `loose` has the letters that may mean more than one thing, each with advice. `usual` ties them all as papers
    commonly do, or is None. That can confirm a counterexample, but is no ground for a proof.
    """

    def __init__(self, recipe: Recipe, where: Any) -> None:
        self._recipe, self.where, self.remark = recipe, where, ""
        self.loose: dict[str, str] = {}
        self.usual: Any = sympy.true
        self._mean: dict[Any, Any] = {}
        self._named = {s.name: s for s in recipe.symbols | where.free_symbols if type(s) is sympy.Symbol}
        self._even = set()
        if recipe.template.has(AppliedUndef):
            at_0 = recipe.readings(lambda problem: problem.model.function(0) if problem.model.function else 0)
            self._even = {call.name for call in at_0 if isinstance(call, AppliedUndef)}
        self._tie_mean()
        if recipe.uses:
            self._tie_to_the_moments()

    def meant(self, part: Any) -> Any:
        """With Ȳ written out, and no autocovariance at a negative lag."""
        return even(part.xreplace(self._mean), self._even)

    def keep_to_the_processes(self, counterexample: dict[Any, Any] | None) -> bool:
        """Narrow `where` to the parameters that a process can have, unless the counterexample has such.

        A proof is tried without this first, since it is then quicker and says more.
        """
        try:
            found = self._recipe.readings(lambda p: p.model.exists_for() if p.model.free_symbols else True)
        except TypeError:  # a parameter was replaced by a complex number
            return False
        exists: Any = sympy.And(*found)
        if not exists.free_symbols:
            return False
        named = {key.name: value for key, value in (counterexample or {}).items() if key.is_Symbol}
        point = {symbol: named[symbol.name] for symbol in exists.free_symbols if symbol.name in named}
        is_real = all(value.is_real for value in point.values())
        if counterexample is not None and is_real and put(exists, point) not in (sympy.false, sympy.nan):
            return False
        self.where &= exists
        return True

    def _tie_mean(self) -> None:
        bases = [x for x in self._recipe.template.atoms(sympy.IndexedBase) if x.name == Y.name]
        tied = (equation for equation in self.where.atoms(sympy.Eq) if equation.has(sympy.Indexed))
        if not bases or Ybar.name not in self._named or Ybar.name in _names(*tied):
            return
        if n.name not in self._named:
            self._leave(
                Ybar.name, "Ybar is the mean of Y[1] … Y[n], and there is no n: write it as a Sum", None
            )
            return
        length, index = self._named[n.name], sympy.Dummy("j", integer=True)
        mean = sympy.Sum(bases[0][index], (index, 1, length)) / length
        symbols = self._recipe.symbols | self.where.free_symbols
        self._mean = {symbol: mean for symbol in symbols if symbol.name == Ybar.name}
        self.where, self.remark = self.where.xreplace(self._mean), " Ybar is the mean of Y[1] … Y[n]."

    def _tie_to_the_moments(self) -> None:
        points = [value for use in self._recipe.uses.values() for value in use.point.values()]
        own, equations = _names(*points), self.where.atoms(sympy.Eq)
        stray = {name: symbol for name, symbol in self._named.items() if name not in own}
        for equation in equations:
            names = _names(equation)
            alone = _names(*(side for side in equation.args if side.is_Symbol))
            # Eq(n, 12) and Eq(Mod(n, m), 0) narrow the domain, and do not say what n is.
            kept = {"n", "b"} if not names & own else {"n"} - alone
            for name in names - kept:
                stray.pop(name, None)
        if "n" in stray:
            if (length := self._one(lambda problem: problem.n)) is None:
                self._leave("n", "The moments are not of one run's length: say what n is", None)
            else:
                self.where &= sympy.Eq(stray["n"], length)
        if "b" in stray:
            length, size = self._one(lambda problem: problem.n), self._one(_batch_size)
            advice = "The moment has no b: write floor(n/m) for it, or give where=Eq(n, b*m)"
            is_known = length is not None and size is not None and size != 0
            self._leave("b", advice, sympy.Eq(length, stray["b"] * size) if is_known else None)
        readers = {
            "sigma2": lambda problem: problem.model.tavc(),
            "gamma_1": lambda problem: 2 * problem.model.lag_sum(1),
        }
        for name in sorted(filter(re.compile(r"sigma2|gamma_\d+").fullmatch, stray)):
            value = self._one(readers[name]) if name in readers else None
            advice = f"The moment has no {name}: put in its value for this process, or use mean_expansion"
            self._leave(name, advice, None if value is None else sympy.Eq(stray[name], value))

    def _one(self, read: Any) -> Any:
        """The value that all the moments share, or None. One that changes with an index has no single value."""
        found = self._recipe.readings(read)
        indices = [x for whole in self._recipe.template.atoms(*REPEATED) for x in whole.variables]
        return found.pop() if len(found) == 1 and not any(x.has(*indices) for x in found) else None

    def _leave(self, name: str, advice: str, usual: Any) -> None:
        self.loose[name] = advice
        ties: Any = self.usual, usual
        self.usual = None if None in ties or usual is sympy.false else sympy.And(*ties)


def even(part: Any, names: set[str]) -> Any:
    """With the functions of these names taken at the absolute value of their argument."""

    def is_signed(call: Any) -> bool:
        return isinstance(call, AppliedUndef) and call.name in names and len(call.args) == 1

    return part.replace(is_signed, lambda call: call.func(abs(call.args[0]))) if names else part


def _batch_size(problem: Any) -> Any:
    """The m of a built-in estimator or of a formula, or 0."""
    estimator = next(iter(problem.estimators), None)
    named = (symbol for symbol in getattr(estimator, "free_symbols", ()) if symbol.name == "m")
    return getattr(estimator, "m", None) or next(named, 0)


def _names(*parts: Any) -> set[str]:
    return {symbol.name for part in parts for symbol in part.free_symbols}
