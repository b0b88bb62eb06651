"""The base of every small frozen value that has a spelling."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar

from . import expressions
from .parameters import has_symbols, is_expression, spell


@dataclass(frozen=True, repr=False)
class Definition:
    """Validated parameters. `repr` gives the one spelling, and `parse` reads it."""

    # Fields printed bare even at their default. Other optional fields print as keywords, when changed.
    _bare: ClassVar[tuple[str, ...]] = ()

    # Whether, in the notation, any name among the arguments is a letter.
    _takes_letters: ClassVar[bool] = False

    def _settle(self, **validated: Any) -> None:
        for name, value in validated.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        arguments = []
        for field in fields(self):
            value = getattr(self, field.name)
            if field.default is MISSING or field.name in self._bare:
                arguments.append(_spell(value))
            elif value != field.default:
                arguments.append(f"{field.name}={spell(value)}")
        return f"{type(self).__name__}({', '.join(arguments)})"

    @property
    def free_symbols(self) -> frozenset[Any]:
        """The SymPy symbols among the parameters."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return frozenset(
            letter
            for name, value in values.items()
            for letter in _symbols_in(value)
            if not (name in ("window", "weight") and letter.name == "t" and is_expression(value))
        )


def _spell(value: Any) -> str:
    return expressions.printing.text(value) if is_expression(value) else spell(value)


def _symbols_in(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for item in value:
            yield from _symbols_in(item)
    elif isinstance(value, Definition) or has_symbols(value):
        yield from value.free_symbols


def kinds(base: type[Any]) -> list[type[Any]]:
    """The classes of this package that derive from `base` and can be built, in the order of definition."""
    found = []
    for kind in base.__subclasses__():
        if kind.__module__.startswith(f"{__package__}."):
            found += kinds(kind) or [kind]
    return found
