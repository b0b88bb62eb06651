"""The entry point. It gathers the commands, and turns every bad input into one line and exit status 2."""

import gc
import importlib
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .encoding import any_text_printable, as_printed

# Each is a module of this package with a function `run`, which imports what is heavy only when called.
COMMANDS = ("estimate", "moments", "verify", "check")


class _Group(TyperGroup):
    """Where standard output is ASCII, Typer would write its help in UTF-8."""

    def get_help(self, ctx: Any) -> str:
        return as_printed(super().get_help(ctx))


class _Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return as_printed(super().get_help(ctx))


def build(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(cls=_Group, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback()
    def tavc(
        version: Annotated[
            bool,
            typer.Option(
                "--version", callback=_show_version, is_eager=True, help="Show the version and exit."
            ),
        ] = False,
    ) -> None:
        """Error bars for the mean of a correlated run: estimate them, derive their moments, check them."""

    for name in names:
        app.command(name, cls=_Command)(importlib.import_module(f".{name}", __package__).run)
    return app


def main(arguments: list[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    app = build((arguments[0],) if arguments[0] in COMMANDS else COMMANDS)
    try:
        with any_text_printable():
            return app(arguments, prog_name="tavc", standalone_mode=False) or 0
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again on closing standard output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except typer.TyperException as error:
        return _refuse(error.format_message())
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        return _refuse(str(error))


def console() -> int:
    """The installed command. Collecting garbage during the imports and at exit would be a third of a short run."""
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tavc {version('tavc')}")
        raise typer.Exit


def _refuse(message: str) -> int:
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in " ".join(message.splitlines()))
    with any_text_printable():
        print(f"tavc: {line}", file=sys.stderr)
    return 2
