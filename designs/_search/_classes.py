"""One plan of each isomorphism class."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from math import prod
from typing import TYPE_CHECKING, Any

from algebra import LimitError, Table, _limits
from algebra._lazy import Lazy, lazy_product
from algebra._numbers import multiplicity
from algebra._table import Tabular
from designs._effect import Spans
from designs._plan import Plan
from designs._search._bounds import UNBOUNDED, bounds_for
from designs._search._counting import by_formula, fewest
from designs._search._extension import exhaust
from designs._search._frame import Frame, assembled, frames_of
from designs._search._isomorphism import EQUIVALENCE, Canonical
from designs._search._sets import balanced_choices
from designs._search._space import Space
from designs._search._terms import alike

if TYPE_CHECKING:
    from designs._factorial import Factorial

TABLE_ROWS = 200
JSON_ROWS = 10_000
CSV_ROWS = 100_000

_PATTERN = "df lost in terms of 1, 2, 3… factors"
_PATTERN_WORK = 2**27
_CLASSES = 10_000
_STEPS = 30_000
_VECTORS = 2**12
_INSTEAD = "A higher resolution has fewer, and the best plan needs no list."


@dataclass(frozen=True)
class PlanClass:
    """A representative, the relabellings that fix it, and the number of plans isomorphic to it."""

    plan: Plan
    automorphisms: int
    size: int


class Listing(Tabular):
    """Plans in rows: the first few in a table, and every one in CSV or a data frame."""

    _factorial: Factorial
    _blocks: int

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of rows in all."""

    @abstractmethod
    def _table(self, most: int) -> Table: ...

    def tables(self) -> list[Table]:
        return [self._table(TABLE_ROWS)]

    def to_pandas(self) -> Any:
        """Every row, as a data frame."""
        return self._full_table().to_pandas()

    def _full_table(self) -> Table:
        instead = "Count them (--count), or list fewer with a higher --resolution."
        _limits.require(self.size, CSV_ROWS, "plans in CSV or a data frame", instead)
        return self._table(CSV_ROWS)

    def _described(self, plans: Sequence[Plan]) -> Table:
        """The generators of the plans shown, and their patterns unless those are costly."""
        factors, work = len(self._factorial.factors), 0
        for frame in frames_of(self._factorial):
            # A pattern is counted over the blocks or over the plots of one, whichever are fewer.
            order = prod(frame.share(self._blocks))
            work += (min(order, frame.size // order) + factors) * factors
        notes = [f"The first {len(plans)} are listed."] * (self.size > len(plans))
        rows = [[" ".join(map(str, plan.generators))] for plan in plans]
        if work * len(plans) > _PATTERN_WORK:
            notes.append("The degrees of freedom lost are left out, as too costly to count.")
            return Table(["generators"], rows, notes=notes)
        for row, plan in zip(rows, plans, strict=True):
            row.append(" ".join(map(str, plan.confounded_df)))
        return Table(["generators", _PATTERN], rows, notes=notes)


class Classes(Lazy[PlanClass], Listing):
    """The isomorphism classes of some `Plans`, the one that loses least first."""

    def __init__(self, factorial: Factorial, blocks: int, resolution: int) -> None:
        self._factorial, self._blocks, self._resolution = factorial, blocks, resolution
        frames = frames_of(factorial)
        self._relabellings = prod(frame.relabellings for frame in frames)

        def build(parts: list[tuple[Spans, int]]) -> PlanClass:
            spans = assembled(factorial, zip(frames, (own for own, _ in parts), strict=True))
            fixed = prod(count for _, count in parts)
            plan = Plan(factorial, factorial._nothing, spans)
            return PlanClass(plan, fixed, self._relabellings // fixed)

        parts = [classes_in(frame, prod(frame.share(blocks)), resolution) for frame in frames]
        self._classes = lazy_product(parts, build)

    @property
    def size(self) -> int:
        return self._classes.size

    def _member(self, position: int) -> PlanClass:
        return self._classes[position]

    def _table(self, most: int) -> Table:
        shown = list(islice(self, most))
        body = self._described([own.plan for own in shown])
        rows = [
            [i, *cells, own.automorphisms, own.size]
            for i, (own, cells) in enumerate(zip(shown, body.rows, strict=True), 1)
        ]
        title = (
            f"{self._factorial} in {self._blocks} blocks"
            + f", resolution {self._resolution} or more" * (self._resolution > 1)
            + f": {_limits.spell(self.size)} isomorphism class"
            + "es" * (self.size != 1)
        )
        notes = list(body.notes)
        notes += [EQUIVALENCE, f"These relabellings number {_limits.spell(self._relabellings)}."]
        columns = ["class", *body.columns, "automorphisms", "plans"]
        return Table(columns, rows, title, notes + self._factorial._notes())

    def to_dict(self) -> dict[str, Any]:
        return {
            **self._factorial._summary(),
            "blocks": self._blocks,
            "count": self.size,
            "equivalence": EQUIVALENCE,
            "relabellings": self._relabellings,
            "classes": [
                {
                    "generators": list(map(str, own.plan.generators)),
                    "confounded_df": list(own.plan.confounded_df),
                    "automorphisms": own.automorphisms,
                    "plans": own.size,
                }
                for own in islice(self, JSON_ROWS)
            ],
            "lists_complete": self.size <= JSON_ROWS,
        }


@lru_cache(maxsize=64)
def classes_in(frame: Frame, order: int, resolution: int) -> list[tuple[Spans, int]]:
    """Spans of that order from each class, with their automorphism counts."""
    if order == 1:
        return [(frame.nothing, frame.relabellings)]
    if order == frame.size or resolution > len(frame.kinds):
        return [(frame.everything, frame.relabellings)] * (resolution == 1)
    parts = [Frame(frame.factorial, (j,)) for j in frame.members]
    pairs = list(zip(parts, frame.share(order), strict=True))
    if any(by_formula(part, own, resolution) == 0 for part, own in pairs):
        return []
    least = prod(fewest(part, own, resolution) for part, own in pairs) // frame.relabellings
    _limits.require(least, _CLASSES, "classes, at the least,", _INSTEAD)
    smaller = min(order, frame.size // order)
    _limits.require(smaller, _VECTORS, "as the smaller of blocks and block size to classify")
    space = Space(frame, [order], alike(frame), order**2 < frame.size)
    found: dict[bytes, tuple[Spans, int]] = {}
    if space.exhaustible:
        candidates = _by_factors(space, resolution)
    else:
        candidates = _by_generators(frame, order, resolution)
    effort = 1 + smaller * len(frame.kinds) // 2000
    for steps, spans in enumerate(candidates):
        if steps * effort > _STEPS or len(found) > _CLASSES:
            raise LimitError(f"There are too many classes to extend step by step. {_INSTEAD}")
        if spans is not None and (form := Canonical(frame, [spans])).key not in found:
            found[form.key] = spans, form.automorphisms()
    return sorted(found.values(), key=lambda pair: frame.pattern(pair[0]))


def _by_factors(space: Space, resolution: int) -> Iterator[Spans | None]:
    bounds = bounds_for(space, [()], 0, resolution + 1)
    bounds.limit([(0,) * (resolution - 1) + (UNBOUNDED,) * len(space.factors)])
    if bounds.longest < resolution - 1:
        raise LimitError(f"The words of under {resolution} factors are too many to count.")
    sets = balanced_choices(space, 2) if resolution == 3 and space.frame.symmetric else None
    for chosen in sets or exhaust(bounds):
        yield space.chain(chosen)[0] if chosen and space.can_separate(chosen) else None


def _by_generators(frame: Frame, order: int, resolution: int) -> Iterator[Spans | None]:
    """Each subgroup extends one of prime index, so cyclic levels are classified by adding words."""
    _limits.require(max(c.order for c in frame.components), 4 * _VECTORS, "effects to try in turn")
    layer = [frame.nothing]
    for j, (component, own) in enumerate(zip(frame.components, frame.share(order), strict=True)):
        points = component.everything.points().tolist()
        for _ in range(multiplicity(own, component.step)):
            found: dict[bytes, Spans] = {}
            for spans in layer:
                for span in dict.fromkeys(spans[j].join([point]) for point in points):
                    yield None
                    grown = (*spans[:j], span, *spans[j + 1 :])
                    if span.order == spans[j].order * component.step and not (
                        resolution > 1 and any(frame.pattern(grown)[: resolution - 1])
                    ):
                        found.setdefault(Canonical(frame, [grown]).key, grown)
            layer = list(found.values())
    yield from layer
