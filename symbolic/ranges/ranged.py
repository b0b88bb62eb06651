"""A SymPy expression that knows its range.

It is an instance of a subclass of the plain formula's own class, with the same name and arguments. So it
equals, hashes and prints as the formula does, and whatever SymPy builds from its arguments is plain. Each value
has a class to itself: SymPy's cache tells equal arguments apart only by their classes, and two moments may
share a formula but not a range.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

import sympy

from ...core.budget import limited
from ..algebra import typesetting
from ..expr import Expr
from .pieces import NO_VALUE, derived_in_time, piecewise
from .recipes import Recipe, Use, is_right_everywhere
from .transformed import Transformed


def plain(value: Any) -> Any:
    return value._plain if isinstance(value, Ranged) else value


def recipe_of(expression: Any) -> Recipe:
    """How an expression is made of closed forms, also where they lie deep inside it."""
    uses: dict[Expr, Use] = {}

    def lifted(node: Any) -> Any:
        if isinstance(node, Ranged):
            uses.update(node._recipe.uses)
            return node._recipe.template
        parts = [lifted(part) for part in node.args]
        return node if all(map(operator.is_, parts, node.args)) else node.func(*parts)

    return Recipe(lifted(expression), uses)


def ranged(formula: Any, recipe: Recipe) -> Expr:
    """The formula, which knows how it was made."""
    formula = plain(formula)
    if not (recipe.uses and isinstance(formula, sympy.Expr)):
        return formula
    base: Any = type(formula)
    if formula.is_Rational:  # 0, 1 and 1/2 are singletons
        base = sympy.Integer if formula.is_Integer else sympy.Rational
    elif formula.is_Atom and not (formula.is_Symbol or formula.is_Float):
        return formula
    members = {"_plain": formula, "_recipe": recipe, "__module__": __name__}
    members |= {n: getattr(base, n) for n in ("_from_args", "make_args", "flatten") if hasattr(base, n)}
    value = object.__new__(type(base)(base.__name__, (Ranged, base), members))
    for name in {name for kind in base.__mro__ for name in vars(kind).get("__slots__", ())}:
        with suppress(AttributeError):
            setattr(value, name, getattr(formula, name))
    vars(value).update(getattr(formula, "__dict__", {}))
    value._assumptions = formula._assumptions.copy()  # it may be shared by the formula's whole class
    return value


def closed_form(formula: Expr, recipe: Recipe) -> Expr:
    """As `ranged`. A constant is plain if it is right wherever it is defined, and a Piecewise if it is not."""
    is_right = is_right_everywhere(formula, recipe) if formula.is_Atom else None
    if is_right is False:
        return ranged(piecewise(derived_in_time(recipe.pieces())), recipe)
    return formula if is_right else ranged(formula, recipe)


def _arithmetic(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Ranged", *others: Any) -> Any:
        if any(getattr(other, "_op_priority", 0) > self._op_priority for other in others):
            return NotImplemented  # a matrix, say, which then comes back with each entry
        try:
            operands = [self, *(sympy.sympify(other, strict=True) for other in others)]
        except sympy.SympifyError:
            return NotImplemented
        operands = operands[::-1] if reflected else operands
        formula = operation(*map(plain, operands))
        if not all(isinstance(x, sympy.Expr) and not x.is_Matrix for x in (*operands, formula)):
            return formula
        recipes = [recipe_of(operand) for operand in operands]
        recipe = Recipe.combined(operation, *recipes)
        if recipe.template.has(sympy.Order) and any(
            part.uses.keys() - recipe.uses.keys() for part in recipes
        ):
            return formula  # O(1) swallows a name, though the moment that it stands for may grow
        # Never a Piecewise: programs test that v − formula == 0.
        return (
            formula if formula.is_Atom and is_right_everywhere(formula, recipe) else ranged(formula, recipe)
        )

    return method


def _respelling(name: str) -> Callable[..., Any]:
    """A method that keeps the value. A constant that comes of it is SymPy's own, as in simplify(v − claim)."""

    def method(self: "Ranged", *arguments: Any, **keywords: Any) -> Any:
        formula = getattr(self._plain, name)(*arguments, **keywords)
        return formula if getattr(formula, "is_Atom", True) else ranged(formula, self._recipe)

    return method


def _transforming(name: str) -> Callable[..., Any]:
    """A method that gives another quantity. That has the same range, unless the method acts on a size."""

    def method(self: "Ranged", *arguments: Any, **keywords: Any) -> Any:
        formula = getattr(self._plain, name)(*arguments, **keywords)
        named = sympy.Tuple(*arguments).free_symbols
        if named & self._recipe.sizes or not (named or name == "removeO"):
            return formula
        source = Transformed(self._recipe, operator.methodcaller(name, *arguments, **keywords), formula)
        return ranged(formula, Recipe.of(Use.of(source)))

    return method


class Ranged:
    """What a closed form adds to its formula. `ranged` makes the instances."""

    __slots__ = ()
    _plain: Any
    _recipe: Recipe
    _op_priority = 10.0001  # above an expression's and below a matrix's, so that b*v comes here

    @property
    @limited
    def valid_for(self) -> Expr:
        """The condition on the sizes under which the formula is proved."""
        return self._recipe.valid_for

    @limited
    def _repr_latex_(self) -> str:
        return typesetting.latex(self._plain, self.valid_for)

    @limited
    def _repr_markdown_(self) -> str | None:
        return typesetting.markdown(self._plain, self.valid_for)

    # It is the plain formula to SymPy.

    def __new__(cls, *arguments: Any, **keywords: Any) -> Any:
        return cls.__bases__[1](*arguments, **keywords)

    @property
    def func(self) -> Any:
        return self._plain.func

    @property
    def free_symbols(self) -> set[Expr]:
        return self._plain.free_symbols

    def __eq__(self, other: object) -> bool:
        return self._plain == plain(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._plain)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return ranged, (self._plain, self._recipe)

    def copy(self, *_: Any) -> "Ranged":
        return self

    __copy__ = __deepcopy__ = copy

    # The range survives these.

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, reflected=True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, reflected=True)
    __neg__, __abs__ = _arithmetic(operator.neg), _arithmetic(operator.abs)
    _eval_power, _eval_Abs = __pow__, __abs__  # for sympy.sqrt(v) and sympy.Abs(v)

    simplify, expand, factor, cancel = map(_respelling, ("simplify", "expand", "factor", "cancel"))
    together, apart, collect, doit = map(_respelling, ("together", "apart", "collect", "doit"))
    _eval_simplify = simplify  # for sympy.simplify(v)
    diff, coeff, removeO = map(_transforming, ("diff", "coeff", "removeO"))

    # Every way to substitute.

    def subs(self, *arguments: Any, **keywords: Any) -> Expr:
        """As SymPy's. At sizes outside the range the value is derived anew, or is nan if there is none."""
        if len(arguments) == 1 and isinstance(arguments[0], Iterator):
            arguments = (list(arguments[0]),)
        given = [*arguments, *(keywords[name] for name in ("arg1", "arg2") if name in keywords)]
        pairs = [given] if len(given) == 2 and given[1] is not None else given[0] if given else None
        pairs = pairs.items() if isinstance(pairs, Mapping | sympy.Dict) else pairs
        if not isinstance(pairs, Iterable):
            return self._plain.subs(*arguments, **keywords)  # for SymPy's own error
        return self._moved(operator.methodcaller("subs", *arguments, **keywords), list(pairs))

    def _subs(self, old: Any, new: Any, **hints: Any) -> Expr:
        return self._moved(operator.methodcaller("_subs", old, new, **hints), [(old, new)])

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        if not isinstance(rule, Mapping | sympy.Dict):
            return self._plain._xreplace(rule)
        if self in rule:
            return rule[self], True
        pairs = [(old, new) for old, new in rule.items() if isinstance(old, sympy.Basic)]
        value = self._moved(operator.methodcaller("xreplace", rule), pairs)
        return value, value is not self

    def replace(self, query: Any, value: Any, *arguments: Any, **keywords: Any) -> Any:
        if (
            type(query) is sympy.Symbol
            and isinstance(value, sympy.Expr | Real)
            and not (arguments or keywords)
        ):
            return self.subs(query, value)
        return self._plain.replace(query, value, *arguments, **keywords)

    def evalf(self, n: int = 15, subs: Any = None, *arguments: Any, **keywords: Any) -> Expr:
        formula = self._plain.evalf(n, subs, *arguments, **keywords)
        if not subs:
            return ranged(formula, self._recipe)
        value = self.subs(subs)
        if value != self._plain.subs(subs):
            formula = plain(value).evalf(n, None, *arguments, **keywords)
        return ranged(formula, recipe_of(value))

    n = evalf

    def _moved(self, change: Callable[[Expr], Expr], pairs: list[Any]) -> Any:
        """The result of a substitution, which `change` makes in any expression."""
        parts = [old for old, _ in pairs if not isinstance(old, str | sympy.Symbol)]
        if any(self._plain.subs(part, _stand_in(part)) != self._plain for part in parts):
            return change(self._plain)  # a part such as φᵐ is replaced, so this is no longer the moment
        recipe, before = self._recipe.moved(change), self._recipe
        if recipe.template == before.template and change(self._plain) == self._plain:
            return self
        has_floats = any(isinstance(new, float | sympy.Float) for _, new in pairs)
        return _settled(partial(change, self._plain), recipe, before, has_floats)


def _stand_in(part: Any) -> Any:
    return sympy.Function("other") if isinstance(part, type) else sympy.Dummy()


@limited
def _settled(substituted: Callable[[], Expr], recipe: Recipe, before: Recipe, has_floats: bool) -> Expr:
    recipe, differs = recipe.settled(before)
    formula = (recipe.formula.evalf() if has_floats else recipe.formula) if differs else substituted()
    return (
        closed_form(formula, recipe)
        if isinstance(formula, sympy.Expr) and formula not in NO_VALUE
        else formula
    )
