"""Integer helpers."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod
from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algebra import _limits
from algebra._errors import LimitError, MixlatticeError

Ints = NDArray[Any]

_SMALL_PRIMES = [n for n in range(2, 1024) if all(n % d for d in range(2, min(n, 32)))]


def whole(value: Any, what: str, least: int | None = 1) -> int:
    """`value` as an int of at least `least`, or an error that names `what`."""
    try:
        number = index(value)
    except TypeError:
        raise MixlatticeError(f"{what} must be a whole number, not {value!r}.") from None
    if least is not None and number < least:
        raise MixlatticeError(f"{what} must be at least {least}, not {_limits.spell(number)}.")
    return number


def read_integer(digits: str) -> int:
    """Typed digits as an int; the cap keeps later powers and factorisations short."""
    if len(digits) > _limits.DIGITS:
        raise LimitError(
            f"A number of {len(digits):,} digits is past the limit of {_limits.DIGITS} digits."
        )
    return int(digits)


@lru_cache(maxsize=1 << 16)
def factorise(number: int) -> tuple[tuple[int, int], ...]:
    """The (prime, exponent) pairs of a positive integer, in increasing order."""
    # Importing sympy costs more than most commands do, so small primes are divided out here.
    found: dict[int, int] = {}
    for prime in _SMALL_PRIMES:
        if prime * prime > number:
            return (*found.items(), *([(number, 1)] if number > 1 else []))
        while number % prime == 0:
            found[prime] = found.get(prime, 0) + 1
            number //= prime
    from sympy import factorint

    return (*found.items(), *sorted((int(p), int(e)) for p, e in factorint(number).items()))


def is_prime_power(number: int) -> bool:
    return number > 1 and len(factorise(number)) == 1


def radical(number: int) -> int:
    return prod(p for p, _ in factorise(number))


def divisors(number: int) -> list[int]:
    return least_divisors(factorise(number))


def least_divisors(
    powers: Iterable[tuple[int, int]], count: int | None = None, most: int | None = None
) -> list[int]:
    """The first `count` divisors up to `most` of a number given as (prime, exponent) pairs."""
    found = [1]
    for prime, exponent in powers:
        steps = [prime**e for e in range(exponent + 1)]
        products = (d * step for d in found for step in steps)
        found = sorted(d for d in products if most is None or d <= most)[:count]
    return found


def multiplicity(number: int, base: int) -> int:
    """How many times `base` divides `number`."""
    times = 0
    while number % base == 0:
        number //= base
        times += 1
    return times


def crt_idempotents(moduli: Sequence[int]) -> list[int]:
    """For coprime moduli, the integers that are 1 modulo one of them and 0 modulo the others."""
    total = prod(moduli)
    return [total // m * pow(total // m, -1, m) % total for m in moduli]


def nearest(value: int, options: Iterable[int]) -> str:
    """The options on either side of `value`, for a message."""
    ordered = sorted(set(options))
    sides = [n for n in ordered if n < value][-1:] + [n for n in ordered if n > value][:1]
    return ", ".join(map(str, sides))


def smallest_dtype(size: int) -> np.dtype[Any]:
    """The narrowest integer type that holds 0..size-1."""
    return np.min_scalar_type(size - 1) if size <= 2**32 else np.dtype(np.int64)


def split_index(position: int, radices: Sequence[int]) -> list[int]:
    """The digits of `position`, the last varying fastest."""
    digits = []
    for radix in reversed(radices):
        position, digit = divmod(position, radix)
        digits.append(digit)
    return digits[::-1]
