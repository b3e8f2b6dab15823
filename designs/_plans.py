"""Every plan with a given number of blocks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from algebra import Field, Table, _limits
from algebra._lazy import Indexed, Lazy, lazy_product
from algebra._numbers import multiplicity, whole
from algebra._span import Span, points_of
from algebra._table import Tabular
from designs._components import Component
from designs._plan import Plan
from geometry._subspaces import Subspaces

if TYPE_CHECKING:
    from designs._factorial import Factorial

_TABLE_ROWS = 200
_JSON_ROWS = 10_000


class Plans(Lazy[Plan], Tabular):
    """The plans of a factorial in a number of blocks: one flat in each field, chosen freely.

    A mixed effect names every factor of its parts, so the resolution filters each field alone.
    """

    def __init__(self, factorial: Factorial, blocks: int, resolution: int) -> None:
        self._factorial, self._blocks = factorial, blocks
        self._resolution = whole(resolution, "The resolution")

    @cached_property
    def _plans(self) -> Lazy[Plan]:
        factorial = self._factorial
        choices = [
            spans_of(c, multiplicity(self._blocks, c.step), self._resolution)
            for c in factorial._components
        ]
        return lazy_product(
            choices, lambda spans: Plan(factorial, factorial._nothing, tuple(spans))
        )

    @property
    def size(self) -> int:
        return self._plans.size

    def _member(self, position: int) -> Plan:
        return self._plans[position]

    def tables(self) -> list[Table]:
        rows = [
            [i, " ".join(map(str, plan.generators)), " ".join(map(str, plan.confounded_df))]
            for i, plan in enumerate(islice(self, _TABLE_ROWS), 1)
        ]
        notes = [f"The first {_TABLE_ROWS} are listed."] * (self.size > _TABLE_ROWS)
        title = f"{self._factorial} has {_limits.spell(self.size)} plans in {self._blocks} blocks"
        columns = ["plan", "generators", "df lost in terms of 1, 2, 3… factors"]
        return [Table(columns, rows, title, notes + self._factorial._notes())]

    def to_dict(self) -> dict[str, Any]:
        return {
            **self._factorial._summary(),
            "blocks": self._blocks,
            "count": self.size,
            "plans": [
                {"generators": list(map(str, p.generators))} for p in islice(self, _JSON_ROWS)
            ],
            "lists_complete": self.size <= _JSON_ROWS,
        }


def spans_of(component: Component, rank: int, resolution: int) -> Sequence[Span]:
    """The subgroups of order step^rank in which every effect names `resolution` factors or more."""
    field = component.scalars
    owners = np.array([axis.factor for axis in component.axes])
    starts = np.flatnonzero(np.diff(owners, prepend=-1))

    def long_enough(words: Any) -> Any:
        named = np.logical_or.reduceat(words != 0, starts, axis=-1)
        return (named.sum(axis=-1) >= resolution).all(axis=-1)

    if not isinstance(field, Field):
        return [s for s in _subgroups(component, rank) if long_enough(s.points())]
    spans = Subspaces(field, component.width, rank)
    if resolution == 1 or rank == 0:
        return spans
    bases = spans.to_numpy()
    step = max(1, 2**22 // (field.order**rank * component.width))
    pieces = [
        long_enough(points_of(field, bases[at : at + step])) for at in range(0, len(bases), step)
    ]
    kept = np.flatnonzero(np.concatenate(pieces))
    return Indexed(len(kept), lambda i: spans[int(kept[i])])


def _subgroups(component: Component, steps: int) -> list[Span]:
    """Each subgroup of order p^steps extends one of index p by a single generator."""
    layer = {component.nothing}
    points = component.everything.points().tolist()
    for step in range(1, steps + 1):
        _limits.require(len(layer) * len(points), _limits.LISTED, "subgroups to try")
        joins = (span.join([point]) for span in layer for point in points)
        layer = {span for span in joins if span.order == component.prime**step}
    return sorted(layer, key=lambda span: span.rows)
