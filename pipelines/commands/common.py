"""What all commands share: the home, output, and errors without a traceback."""

import errno
import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from models.shared.errors import ModelError
from warehouse.errors import InputError

HomeOption = Annotated[
    Path | None, typer.Option("--home", help="The folder that holds all state. Default: ZARISK_HOME, or ./zarisk-home.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override a setting for this run.")
]
AsOfOption = Annotated[
    str | None, typer.Option("--as-of", metavar="YYYY-MM", help="Use only what had been published by this month.")
]
_TracebackOption = Annotated[bool, typer.Option("--traceback", help="Show where in the code an error arose.")]


def say(message: str) -> None:
    """Progress and notes, on standard error."""
    print(message, file=sys.stderr, flush=True)


def print_json(document: Any) -> None:
    """Strict JSON: NaN and infinity become null."""
    text = json.dumps(document, default=lambda value: value.item() if hasattr(value, "item") else str(value))
    print(json.dumps(json.loads(text, parse_constant=lambda _: None), indent=2, ensure_ascii=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def cell(value: object) -> str:
        return "" if value is None else f"{value:,.6g}" if isinstance(value, float) else str(value)

    lines = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip())


def wants_traceback() -> bool:
    return bool(os.environ.get("ZARISK_TRACEBACK"))


def guarded(name: str, command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--traceback`, and turns errors into a message and an exit status."""

    @functools.wraps(command)
    def run(*, traceback: bool = False, **options: Any) -> None:
        from pipelines.environment import prepare_process

        if traceback:
            os.environ["ZARISK_TRACEBACK"] = "1"
        prepare_process()
        try:
            command(**options)
        except (typer.Exit, typer.Abort, typer.BadParameter, BrokenPipeError):
            raise
        except Exception as error:
            if wants_traceback():
                sys.excepthook(type(error), error, error.__traceback__)
            message = _describe(error)
            say(f"zarisk {name}: {message}")
            if options.get("as_json"):
                print_json({"error": message})
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None

    signature = inspect.signature(command, eval_str=True)
    flag = inspect.Parameter("traceback", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_TracebackOption)
    run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), flag])  # type: ignore[attr-defined]
    run.__annotations__ = {**command.__annotations__, "traceback": _TracebackOption}
    return run


def _describe(error: Exception) -> str:
    if isinstance(error, InputError | ModelError):
        return str(error)
    signs = ("no space left", "disk is full", "not enough space", "file too large", "disk i/o error")
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EFBIG) or any(s in str(error).lower() for s in signs):
        cause = str(error).splitlines()[0]
        return f"The disk is full ({cause}). Nothing stored is lost: free some space and run the command again."
    if isinstance(error, OSError):
        return str(error)
    return f"{type(error).__name__}: {error}. Run again with --traceback to see where."
