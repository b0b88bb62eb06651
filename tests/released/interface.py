"""Describe the public interface of the installed tavc. Run on a release, it writes what later ones must keep:

python tests/released/interface.py > tests/released/COMMIT.json
"""

import enum
import importlib
import inspect
import json

import typer.main

MODULES = [
    "tavc.core",
    "tavc.symbolic",
    "tavc.numeric",
    "tavc.numeric.published",
    "tavc.verify",
    "tavc.verify.blackbox",
    "tavc.verify.plots",
]
# Named by the docs, though their modules export no list.
NAMED = [
    "tavc.cli.main:main",
    "tavc.cli.main:console",
    "tavc.verify.errata:page",
    "tavc.verify.plots.runs:scale_profile",
    "tavc.verify.plots.runs:trace",
]


def resolve(name):
    module, attribute = name.split(":")
    return getattr(importlib.import_module(module), attribute)


def parameters(function):
    """Each as `name` or `name=default`, with `*` before those that are keywords only."""
    if isinstance(function, enum.EnumType):  # its signature is Python's, and differs between versions
        return None
    try:
        signature = inspect.signature(function)
    except ValueError:
        return None
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return [f"*{p}" if p.kind is p.KEYWORD_ONLY else str(p).split(" at 0x")[0] for p in bare]


def members(value):
    """The public attributes that tavc gives an object or a class, and the parameters of its methods."""
    kind = value if inspect.isclass(value) else type(value)
    # An undefined SymPy function has no module.
    ours = [base for base in kind.__mro__ if (base.__module__ or "").startswith("tavc.")]
    names = {name for base in ours for name in [*vars(base), *vars(base).get("__dataclass_fields__", ())]}
    names |= set() if value is kind else set(getattr(value, "__dict__", ()))
    found = {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}
    return {
        name: parameters(member) if inspect.isroutine(member) and callable(member) else None
        for name, member in found.items()
    }


def returned():
    """One object of each class that is public only as a result."""
    from tavc import numeric, symbolic, verify
    from tavc.core import AR1, NBM

    data = [float(i * i % 17) for i in range(200)]
    experiment = verify.experiment([NBM(2)], AR1(0.5), n=8, replications=4, seed=1)
    audit, checks = verify.claims("compact-dpbm"), verify.streams([NBM(1)])
    return {
        "numeric.table": numeric.table({"x": data}),
        "symbolic.distribution": symbolic.distribution(NBM(2), 8),
        "verify.formula": verify.formula(1, 1),
        "verify.claims": audit,
        "verify.claims[0]": audit[0],
        "verify.streams": checks,
        "verify.streams[0]": checks[0],
        "verify.cost": verify.cost(sum, [1, 2]),
        "verify.experiment": experiment,
        "verify.experiment[0]": next(iter(experiment)),
    }


def commands():
    from tavc.cli.main import build

    return {
        name: {
            flag: bool(getattr(p, "is_flag", False))
            for p in command.params
            for flag in p.opts + p.secondary_opts
        }
        for name, command in typer.main.get_command(build()).commands.items()
    }


def interface():
    names = [f"{module}:{name}" for module in MODULES for name in importlib.import_module(module).__all__]
    values = {name: resolve(name) for name in names + NAMED}
    classes = {name: value for name, value in values.items() if inspect.isclass(value)}
    calls = {n: parameters(v) if inspect.isroutine(v) or n in classes else None for n, v in values.items()}
    held = {
        f"{owner}.{name}": p for owner, v in (classes | returned()).items() for name, p in members(v).items()
    }
    flags = {
        f"tavc {name} {flag}": switch for name, found in commands().items() for flag, switch in found.items()
    }
    return {"names": calls | held, "flags": flags}


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in interface().items()
    ]
    print("{" + ",\n".join(parts) + "}")
