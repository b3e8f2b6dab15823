"""Writing a result in the format asked for, to a file or to standard output."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from algebra import Table
    from designs import Layout

_SUFFIXES = {".json": "json", ".csv": "csv", ".tex": "latex", ".g": "gap", ".graphml": "graphml"}


def chosen_format(form: str | None, output: str | None) -> str:
    return form or _SUFFIXES.get(Path(output or "").suffix.lower(), "table")


def emit(
    form: str | None,
    output: str | None,
    tables: Callable[[], Sequence[Table]],
    summary: Callable[[], dict[str, Any]],
    layout: Callable[[], Layout] | None = None,
) -> None:
    """Write one format, computing only that. CSV is the layout, or else the first table."""
    from algebra._files import json_text

    form = chosen_format(form, output)
    if form == "csv" and layout is not None:
        layout().write_csv(output or sys.stdout)
    elif form == "csv":
        write(tables()[0].to_csv(), output)
    elif form == "json":
        write(json_text(summary()), output)
    elif form == "latex":
        write("\n".join(table.to_latex() for table in tables()), output)
    else:
        write("\n\n".join(map(str, tables())) + "\n", output)


def write(text: str, output: str | None) -> None:
    from algebra._files import write_text

    if output:
        write_text(output, text)
    else:
        sys.stdout.write(text)


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)
