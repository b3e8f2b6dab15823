"""The command line, and reading and writing files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mixlattice._reading import read_table

__all__ = ["read_table"]

# Names load on first use, so that `mixlattice --help` does not wait for NumPy.
_HOMES = {"read_table": "mixlattice._reading"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
