"""`tavc moments`: an estimator's exact moments, as formulas or numbers."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any

import typer

from ..core import BadNotation, BadParameter, Estimator, NotExact, Process, TooLarge, parse, parse_number
from ..core.budget import limited

_LONGEST = 60  # a longer exact number is shown by its decimal, and in full by --json or --latex


def _option(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, show_default=False)


def run(
    estimator: Annotated[str, typer.Argument(help='Such as "OBM(100)", or "Area(m, F2)" for formulas.')],
    n: Annotated[
        str, _option("--n", "The number of observations, or an expression. [default: b*m]", "N")
    ] = "",
    process: Annotated[
        str, _option("--process", 'Such as "AR1(0.9)" or "AR1(phi)". [default: IID()]')
    ] = "IID()",
    target: Annotated[
        str, _option("--target", "What bias is measured from: tavc or variance_of_mean.")
    ] = "tavc",
    versus: Annotated[
        str, _option("--covariance", "Add the covariance with another estimator.", "ESTIMATOR")
    ] = "",
    cumulants: Annotated[list[int] | None, _option("--cumulant", "Add this cumulant.", "ORDER")] = None,
    points: Annotated[
        list[float] | None, _option("--cdf", "Add the chance of an estimate up to X.", "X")
    ] = None,
    chances: Annotated[list[float] | None, _option("--quantile", "Add this quantile.", "P")] = None,
    levels: Annotated[
        list[float] | None, _option("--coverage", "Add the interval's true coverage.", "LEVEL")
    ] = None,
    freedom: Annotated[bool, _option("--dof", "Add the degrees of freedom, 2·mean²/variance.")] = False,
    constants: Annotated[
        bool, _option("--constants", "Add σ², γ and the bias and variance constants.")
    ] = False,
    best: Annotated[bool, _option("--best-batch-size", "Find the m of least MSE, and use it.")] = False,
    limits: Annotated[list[str] | None, _option("--limit", "Let this symbol tend to ∞.", "SYMBOL")] = None,
    series: Annotated[str, _option("--series", "Expand in powers of 1/SYMBOL.", "SYMBOL")] = "",
    order: Annotated[int, _option("--order", "The first power that a series leaves out. [default: 3]")] = 3,
    digits: Annotated[int | None, _option("--digits", "Correct digits of a decimal. [default: 20]")] = None,
    latex: Annotated[bool, _option("--latex", "Write the results in LaTeX.")] = False,
    as_json: Annotated[bool, _option("--json", "Print one JSON object.")] = False,
    piecewise: Annotated[
        bool, _option("--piecewise", "Give a formula for every size, case by case.")
    ] = False,
    critical: Annotated[
        list[float] | None, _option("--critical-value", "Add the multiple that covers exactly.", "LEVEL")
    ] = None,
) -> None:
    """Derive an estimator's exact mean, bias, variance and MSE, for numbers or for symbols."""
    import sympy

    from .. import symbolic

    chosen, model = _parsed(estimator, Estimator, "OBM(100)"), _parsed(process, Process, "AR1(0.9)")
    if not n and symbolic.m not in chosen.free_symbols:
        raise BadParameter("give the number of observations, as in --n 10000")
    length = limited(parse_number)(n or "b*m")
    sizes = chosen.free_symbols | sympy.S(length).free_symbols
    growing, expanded = (
        [_symbol(name, sizes) for name in limits or ()],
        _symbol(series, sizes) if series else None,
    )
    report = _Report(
        digits, {"estimator": repr(chosen), "n": str(length), "process": repr(model), "target": target}
    )
    family, other = chosen, _parsed(versus, Estimator, "NBM(100)") if versus else None
    if best:
        size = symbolic.best_batch_size(family, length, model, target=target)
        chosen, other = size.estimator, other and size.put_in(other)
        report.request["estimator"] = repr(chosen)
        report.values["best_batch_size"] = sympy.Integer(size)
        report.values["asymptotic_batch_size"] = size.asymptotic

    asked = {"n": length, "process": model, "digits": digits, "piecewise": piecewise}
    report.derive("mean", symbolic.mean, chosen, **asked)
    report.derive("bias", symbolic.bias, chosen, target=target, **asked)
    try:
        report.derive("variance", symbolic.variance, chosen, **asked)
        report.derive("mse", symbolic.mse, chosen, target=target, **asked)
    except (NotExact, TooLarge) as error:
        report.values |= {"variance": report.values.get("variance"), "mse": None}
        report.notes.append(str(error))
    with suppress(NotExact, TooLarge):
        if not symbolic.is_shift_invariant(chosen, length):
            report.notes.append("it is not shift-invariant: adding a constant to the data changes its value")
    if other:
        report.derive("covariance", symbolic.covariance, chosen, other, **asked)
    for number in cumulants or ():
        report.derive(f"cumulant_{number}", symbolic.cumulant, chosen, order=number, **asked)
    if freedom:
        report.derive("dof", symbolic.degrees_of_freedom, chosen, **asked)
    report.expand(growing, expanded, order)

    if points or chances:
        law = symbolic.distribution(chosen, length, model)
        report.values |= {f"cdf_{_label(x)}": law.cdf(x) for x in points or ()}
        report.values |= {f"quantile_{_label(p)}": law.quantile(p) for p in chances or ()}
    report.values |= {
        f"coverage_{_label(x)}": symbolic.coverage(chosen, length, model, level=x) for x in levels or ()
    }
    report.values |= {
        f"critical_value_{_label(x)}": symbolic.critical_value(chosen, length, model, level=x)
        for x in critical or ()
    }
    if constants:
        report.values |= {"tavc": symbolic.tavc(model), "gamma": symbolic.weighted_autocovariance(model)}
        report.derive("variance_of_mean", symbolic.variance_of_mean, **asked)
        for constant in (symbolic.bias_constant, symbolic.variance_constant):
            try:
                report.values[constant.__name__] = constant(family)
            except (BadParameter, NotExact) as error:
                report.values[constant.__name__] = None
                report.notes.append(f"no {constant.__name__}: {error}")
    print(limited(report.json if as_json else report.text)(latex))


def _parsed(text: str, kind: type, example: str) -> Any:
    value = limited(parse)(text)
    if not isinstance(value, kind):
        raise BadNotation(f"{value!r} is no {kind.__name__.lower()}, such as {example}")
    return value


def _label(value: float) -> str:
    """In full, so that two requests never share a name."""
    return repr(value).removesuffix(".0")


def _symbol(name: str, sizes: frozenset[Any]) -> Any:
    value = limited(parse_number)(name)
    if value not in sizes:
        raise BadNotation(f"a limit or a series needs a symbol of the estimator or of n, not {value}")
    return value


@dataclass
class _Report:
    digits: int | None
    request: dict[str, str]
    values: dict[str, Any] = field(default_factory=dict)  # None where there is no exact answer
    ranges: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def derive(self, name: str, moment: Callable[..., Any], *arguments: Any, **keywords: Any) -> None:
        import sympy

        from .. import symbolic

        value = self.values[name] = moment(*arguments, **keywords)
        if keywords["piecewise"]:  # the formula states its own cases
            self.ranges[name] = sympy.true
        # A bias holds where the mean does. So does an MSE where the variance does too.
        elif name == "bias" and keywords["target"] == "tavc":
            self.ranges[name] = self.ranges["mean"]
        elif name == "mse":
            self.ranges[name] = self.ranges["bias"] & self.ranges["variance"]
        elif hasattr(value, "valid_for"):
            self.ranges[name] = value.valid_for
        else:
            self.ranges[name] = symbolic.validity(moment, *arguments, **keywords)

    def expand(self, growing: list[Any], expanded: Any, order: int) -> None:
        import sympy

        from .. import symbolic

        for name, holds in self.ranges.items() if growing or expanded is not None else ():
            value = symbolic.limit(self.values[name], *growing) if growing else self.values[name]
            self.values[name] = value if expanded is None else symbolic.series(value, expanded, order)
            left = symbolic.eventually(holds, *growing, *[expanded] * (expanded is not None))
            # A constant has no range of its own, as it is right wherever the estimator is defined.
            self.ranges[name] = getattr(
                self.values[name], "valid_for", sympy.true if left is sympy.false else left
            )
        if growing:
            self.notes.append(f"these are the limits as {', then '.join(map(str, growing))} → ∞")

    def _decimal(self, value: Any) -> str | None:
        if value is None or isinstance(value, float):
            return None if value is None else f"{value:.9g}"
        if not value.is_number or not value.is_finite:
            return None
        return str(value if value.is_Float or value.is_Integer else value.evalf(self.digits or 20))

    def _written(self, value: Any, latex: bool) -> str | None:
        import sympy

        from ..symbolic.algebra import typesetting

        if value is None or isinstance(value, float):
            return self._decimal(value)
        return typesetting.text(value, sympy.latex if latex else str)

    def text(self, latex: bool) -> str:
        width = max(map(len, self.values))
        lines = ["{estimator} on n = {n} observations of {process}".format(**self.request)]
        for name, value in self.values.items():
            written, decimal = self._written(value, latex), self._decimal(value)
            if decimal is not None and written != decimal and not latex:
                written = f"{written} ≈ {decimal}" if len(str(written)) <= _LONGEST else f"≈ {decimal}"
            lines.append(f"{name:<{width}}  {written or 'not available'}")
        for condition in dict.fromkeys(c for c in self.ranges.values() if str(c) != "True"):
            names = ", ".join(name for name, own in self.ranges.items() if own == condition)
            lines.append(f"{names}: proved for {self._written(condition, latex)}")
        return "\n".join(lines + [f"note: {note}" for note in self.notes])

    def json(self, latex: bool) -> str:
        doubles = {name: float(d) for name, value in self.values.items() if (d := self._decimal(value))}
        return json.dumps(
            self.request
            | {name: self._written(value, latex) for name, value in self.values.items()}
            | {"values": {name: value for name, value in doubles.items() if math.isfinite(value)}}
            | {
                "valid_for": {
                    name: self._written(condition, latex) for name, condition in self.ranges.items()
                }
            }
            | {"notes": self.notes},
            indent=2,
            allow_nan=False,
        )
