"""Factorials, plans, lattices and arrays."""

from designs._array import Array
from designs._cyclotomy import cyclotomic_array
from designs._design import Design
from designs._effect import Effect
from designs._factor import Factor
from designs._factorial import Factorial
from designs._lattices.atlas import Atlas
from designs._lattices.build import mixed_lattice
from designs._lattices.lattice import Lattice
from designs._layout import Layout
from designs._plan import Plan

__all__ = [
    "Array",
    "Atlas",
    "Design",
    "Effect",
    "Factor",
    "Factorial",
    "Lattice",
    "Layout",
    "Plan",
    "cyclotomic_array",
    "mixed_lattice",
]
