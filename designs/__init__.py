"""Factorials, plans, lattices and arrays."""

from designs._analysis.anova import Analysis, analyse
from designs._analysis.inspection import Inspection, inspect
from designs._array import Array, Balance
from designs._cyclotomy import cyclotomic_array
from designs._design import Design
from designs._effect import Effect
from designs._factor import Factor
from designs._factorial import Factorial
from designs._lattices.atlas import Atlas
from designs._lattices.build import mixed_lattice
from designs._lattices.lattice import Lattice
from designs._lattices.scheme import AssociationScheme
from designs._layout import Layout
from designs._main_effects import MainEffectModel
from designs._plan import Plan
from designs._search._best import BestPlan, best_plan
from designs._search._isomorphism import Isomorphism, isomorphism

__all__ = [
    "Analysis",
    "Array",
    "AssociationScheme",
    "Atlas",
    "Balance",
    "BestPlan",
    "Design",
    "Effect",
    "Factor",
    "Factorial",
    "Inspection",
    "Isomorphism",
    "Lattice",
    "Layout",
    "MainEffectModel",
    "Plan",
    "analyse",
    "best_plan",
    "cyclotomic_array",
    "inspect",
    "isomorphism",
    "mixed_lattice",
]
