"""Exact counts in projective geometry."""

from math import prod


def theta(rank: int, order: int) -> int:
    """θ(m, s), the number of points of PG(m-1, s).

    >>> theta(3, 4)
    21
    """
    return int((order**rank - 1) // (order - 1))


def gaussian_binomial(width: int, rank: int, order: int) -> int:
    """The number of subspaces of dimension `rank` in GF(order)^width.

    >>> gaussian_binomial(6, 3, 3)
    33880
    """
    if not 0 <= rank <= width:
        return 0
    steps = range(min(rank, width - rank))
    above: int = prod(order ** (width - i) - 1 for i in steps)
    below: int = prod(order ** (i + 1) - 1 for i in steps)
    return above // below
