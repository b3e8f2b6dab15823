"""One claim's way through its range.

Chunks finish in any order and are counted in the order of their cases, so neither the verdict nor
the saved progress depends on how many workers there are.
"""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from time import monotonic
from typing import Any

from proofs._fingerprint import stable
from proofs._jobs import Chunk, Outcome
from proofs._judge import Failure, failure_from
from proofs._pool import Ticket
from proofs._range import Range, within
from proofs._sampling import Sampling
from proofs._verdict import Status, Verdict, case_text, counterexample

_LARGEST_CHUNK = 1 << 16
# How far the others may run ahead of one slow chunk.
_AHEAD = 256


@dataclass(frozen=True)
class Progress:
    """The first `done` cases passed or were skipped. `digest` identifies those cases."""

    done: int = 0
    met: int = 0
    seconds: float = 0.0
    digest: str = ""


class Sweep:
    _drawn: int
    _exhausted: bool

    def __init__(self, index: int, cases: Range, digested: bool) -> None:
        self.index, self.range, self.claim = index, cases, cases.claim
        self.progress = Progress()
        self.verdict: Verdict | None = None
        self._digested = digested
        self._flying: deque[tuple[Ticket, str]] = deque()
        self._certificates: list[dict[str, Any]] = []
        self._chunk = 1
        self._rewind()

    @property
    def resumable(self) -> bool:
        return not (self.claim._sampled or self.claim._symbolic)

    @property
    def share(self) -> float:
        """Roughly how much of the range is done."""
        if self.claim._family is not None:
            return self.range.reached / self.range.bound
        return self.progress.done / (self.range.size or self.range.bound)

    def resume(self, saved: Progress) -> bool:
        """Skip the cases that are done, if they are the same cases."""
        while self._drawn < saved.done and not self._exhausted:
            self._draw(min(saved.done - self._drawn, _LARGEST_CHUNK))
        if (self._drawn, self._hash.hexdigest()) == (saved.done, saved.digest):
            self.progress = saved
            return True
        self._rewind()
        return False

    def ticket(self) -> Ticket | None:
        """The next job, if one is wanted now."""
        if self.verdict is not None or self._exhausted or len(self._flying) >= _AHEAD:
            return None
        job: Chunk | Sampling
        if self.claim._sampled:
            self._exhausted = True
            job = Sampling(self.range.samples, self.range.seed, self.range.bound)
        elif cases := self._draw(self._chunk):
            job = Chunk(self._drawn - len(cases), self._drawn, cases)
        else:
            return None
        ticket = Ticket(self.index, job, self.range.timeout)
        self._flying.append((ticket, self._hash.hexdigest()))
        return ticket

    def pace(self, outcome: Outcome, seconds: float) -> None:
        """Aim at chunks that take `seconds`."""
        fitting = int(outcome.done * seconds / max(outcome.seconds, 1e-6))
        self._chunk = max(1, min(fitting, 4 * outcome.done, _LARGEST_CHUNK))
        if outcome.failure is not None:
            self._exhausted = True

    def settle(self) -> None:
        """Count the chunks that are next in order, and reach the verdict if they decide it."""
        while self.verdict is None and self._flying:
            ticket, digest = self._flying[0]
            if (outcome := ticket.outcome) is None:
                return
            self._flying.popleft()
            before = self.progress
            after = Progress(
                before.done + outcome.done,
                before.met + outcome.met,
                before.seconds + outcome.seconds,
                digest,
            )
            if outcome.failure is None:
                self.progress = after
                self._certificates += outcome.certificates
            elif isinstance(ticket.job, Chunk) and ticket.job.cases:
                case = ticket.job.cases[outcome.done]
                self._fail(after, outcome.failure, (case, after.done, None))
            else:
                self._fail(after, outcome.failure, outcome.drawn)
        if self.verdict is None and self._exhausted:
            if self._broken is not None:
                self._fail(self.progress, Failure(error=self._broken), None)
            elif not self.progress.met:
                self.verdict = self._verdict("vacuous", self.progress)
            elif self.claim._symbolic:
                proved = self._verdict("proved", self.progress)
                self.verdict = replace(proved, _certificates=tuple(self._certificates))
            else:
                status: Status = "sampled" if self.claim._sampled else "holds"
                self.verdict = self._verdict(status, self.progress)

    def _rewind(self) -> None:
        self._cases: Iterator[Any] = iter(self.range)
        self._hash = hashlib.sha256()
        self._drawn, self._exhausted = 0, False
        self._broken: str | None = None

    def _draw(self, most: int) -> list[Any]:
        cases: list[Any] = []
        # A slow iterable gives short chunks, so that early cases are not kept waiting.
        enough = monotonic() + 0.1
        try:
            with within(self.range.timeout + 0.1):
                for case in islice(self._cases, most):
                    cases.append(case)
                    if monotonic() > enough:
                        break
                else:
                    self._exhausted = len(cases) < most
        except (Exception, SystemExit) as error:
            self._exhausted = True
            cause = failure_from(error).error or repr(error)
            self._broken = f"Its cases failed after the first {self._drawn + len(cases):,}: {cause}"
        self._drawn += len(cases)
        if self._digested:
            self._hash.update(b"".join([stable(case) + b"\n" for case in cases]))
        return cases

    def _fail(
        self, progress: Progress, failure: Failure, where: tuple[Any, int | None, int | None] | None
    ) -> None:
        if failure.error is None and where is not None:
            case, position, size = where
            if (family := self.claim._family) is not None and size is None:
                size = family._size_at(progress.done)
            found = counterexample(self.claim, case, failure, position, size)
            counted = replace(progress, done=progress.done + 1, met=progress.met + 1)
            self.verdict = replace(self._verdict("refuted", counted), counterexample=found)
            return
        text = case_text(self.claim, where[0], failure) if where else failure.built
        self.verdict = replace(
            self._verdict("unknown", progress),
            error=f"At {text}: {failure.error}" if text else failure.error,
            _undecided=where[0] if where else text,
        )

    def _verdict(self, status: Status, progress: Progress) -> Verdict:
        return Verdict(
            self.claim,
            status,
            progress.met,
            self.range.described(finished=status not in ("refuted", "unknown")),
            self.range.family,
            seconds=progress.seconds,
            _skipped=progress.done - progress.met,
            _by_request=self.range.by_request,
        )
