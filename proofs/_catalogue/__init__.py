"""The built-in claims: one module for each paper, and `extensions_*` for what goes past them.

To add a claim, write a function in a module of this folder whose name begins as its ids do.
Modules are found by name, and those that start with an underscore are helpers.

    paper = Paper("extensions", "Past the papers")

    @paper.claim("lambda", "λ for any number of fields", over=lattices().up_to(24, 100, 1000))
    def general_lambda(lattice: Lattice) -> None:
        '''The statement, in our own words.'''
        assume(...)                                   # cases that fail this are not counted
        expect(counted, expected, effect=effect)      # the keywords go into the witness

`over` is a `Family`, whose `up_to` takes the bounds for quick, standard and deep; or a list of
plain data, with `range=` to describe it; or nothing, for one printed example. A function of
several parameters receives each case unpacked. `paper.false` registers a statement that must be
refuted at the quick depth, `paper.proof` one that returns `Identity`s to certify, and
`paper.misprint` a note. Do no work on import, and keep each case under a second or so.

A checker counts on the object itself, and shares no formula with the code that built it.
`_naive` has field arithmetic and counting on layouts for that purpose.
"""

import pkgutil
from importlib import import_module

from proofs._catalogue._paper import Paper

_ORDER = ["white_hultquist", "raktoe", "raktoe_federer", "banerjee", "saha_gupta", "extensions"]


def papers(prefix: str = "") -> list[Paper]:
    """The papers that may hold ids with this prefix, oldest first. Only these are imported."""
    start = prefix.partition("/")[0].replace("-", "_")
    names = [m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_")]
    wanted = [name for name in names if name.startswith(start)]
    wanted.sort(key=lambda n: (max(i for i, p in enumerate(_ORDER) if n.startswith(p)), n))
    return [import_module(f"{__name__}.{name}").paper for name in wanted]
