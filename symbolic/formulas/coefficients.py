"""The coefficients that can be summed in closed form: polynomials in the indices, times sinusoids."""

import sympy

from ..expr import ONE, Expr
from .linear_cases import Case, Scope, slopes
from .products import NoClosedForm, shown


class Turn(sympy.Function):
    """cos(2π·turns), which SymPy leaves as it is."""


def divisors(part: Expr) -> set[Expr]:
    """The factors of all that an expression divides by."""
    if isinstance(part, sympy.Sum):
        return set()
    found = set().union(*map(divisors, part.args))
    if part.is_Pow and part.exp.is_negative:
        found.update(x.as_base_exp()[0] for x in sympy.Mul.make_args(sympy.numer(part.base.together())))
    return {x for x in found if x.free_symbols}


def summable(case: Case) -> Case:
    """With waves for its sinusoids. An index may divide a read, as in a mean of k values, if that cancels."""
    indices = tuple(index for scope in case.scopes for index in scope.indices)
    case = case.mapped(lambda scope: scope._replace(coefficient=_with_waves(scope.coefficient, indices)))
    if not any(x.has(*indices) for scope in case.scopes for x in divisors(scope.coefficient)):
        return case

    def bottom(part: Expr) -> Expr:
        return sympy.denom(sympy.factor(part)).as_independent(*indices, as_Add=False)[1]

    def times(scope: Scope, factor: Expr) -> Scope:
        return scope._replace(coefficient=sympy.factor(scope.coefficient * factor))

    left, right = (sympy.lcm_list([ONE, *(bottom(x.coefficient) for x in side)]) for side in case[1:3])
    outer = times(case.outer, 1 / (left * right))
    if (rest := bottom(outer.coefficient)) != 1:
        written = (
            x
            for scope in case.scopes
            for x in divisors(scope.coefficient)
            if x.has(*rest.free_symbols & {*indices})
        )
        raise NoClosedForm(
            f"it divides by {shown(min(written, key=str, default=rest))}, which changes with an index"
        )
    if outer.coefficient.free_symbols & set(indices) - set(outer.indices):
        raise NoClosedForm(f"it divides by {shown(left * right)}, which changes with an index")
    first, second = (
        tuple(times(x, factor) for x in side) for side, factor in ((case.left, left), (case.right, right))
    )
    return Case(outer, first, second, case.positive, case.whole)


def _with_waves(part: Expr, indices: tuple[Expr, ...]) -> Expr:
    if part.is_Symbol or not part.has(*indices):
        return part
    if part.is_Add or part.is_Mul:
        return part.func(*(_with_waves(argument, indices) for argument in part.args))
    if part.is_Pow and part.exp.is_Integer and (part.exp > 0 or part.base.is_rational_function(*indices)):
        return _with_waves(part.base, indices) ** part.exp
    if isinstance(part, sympy.cos | sympy.sin):
        turns = part.args[0] / (2 * sympy.pi) - sympy.Rational(isinstance(part, sympy.sin) * 1, 4)
    elif part.is_Pow and part.base == -1 and part.exp.is_integer:
        turns = part.exp / 2
    elif part.is_Pow and part.exp.is_negative:
        raise NoClosedForm(f"it divides by {shown(part.base)}, which changes with an index")
    else:
        raise NoClosedForm(f"the weight {shown(part)} is no polynomial or sinusoid in the indices")
    try:
        factors, rest = slopes(turns, indices)
    except NoClosedForm:
        raise NoClosedForm(f"the frequency of {shown(part)} changes with an index") from None
    if not all(map(_is_ratio_of_sizes, factors.values())):
        raise NoClosedForm(f"the period of {shown(part)} is no ratio of sizes")
    phase = sympy.Add(*(term for term in sympy.Add.make_args(rest) if not _is_ratio_of_sizes(term)))
    turns, angle = sympy.expand_mul(turns) - phase, 2 * sympy.pi * phase
    return Turn(turns) * sympy.cos(angle) - Turn(turns - sympy.Rational(1, 4)) * sympy.sin(angle)


def _is_ratio_of_sizes(part: Expr) -> bool:
    if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
        return all(map(_is_ratio_of_sizes, part.args))
    return part.is_Rational or part.is_Symbol or isinstance(part, sympy.floor | sympy.ceiling)
