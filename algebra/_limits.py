"""Every stated limit. A request is measured against them before any work starts."""

from math import log10

from algebra._errors import LimitError

FIELD_ORDER = 2**20
"""Largest field, and most levels of one factor."""
FACTORS = 1024
"""Most factors in a factorial, and the largest dimension of a geometry."""
DIGITS = 18
"""Most digits in a typed integer."""
CELLS = 2**29
"""Most entries in an array built in memory."""
LISTED = 10**6
"""Most rows in a table, or Python objects in a list."""
CSV_ROWS = 10**9
"""Most runs streamed as CSV."""
FILE_BYTES = 2**29
"""Largest file read."""


def spell(number: int) -> str:
    """A count for a message: in full while that is readable."""
    return f"{number:,}" if abs(number) < 10**24 else f"about 10^{round(log10(abs(number)))}"


def require(amount: int, limit: int, what: str, instead: str = "") -> None:
    """Refuse `amount` of `what` above `limit`, naming the alternative."""
    if amount > limit:
        raise LimitError(
            f"{spell(amount)} {what} is past the limit of {spell(limit)}. {instead}".rstrip()
        )
