"""The files in released/, which have one promise on each line, and what breaks those promises."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

HEADER = "# What releases have promised. `scripts/interface --release` adds lines. Remove none.\n"
REQUIRES = "requires at most "


class Promise(NamedTuple):
    subject: str
    claim: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.claim}"


def read(file: Path) -> set[Promise]:
    lines = file.read_text(encoding="utf-8").splitlines()
    parts = (line.partition(": ") for line in lines if line and not line.startswith("#"))
    return {Promise(subject, claim) for subject, _, claim in parts}


def write(file: Path, promises: set[Promise]) -> None:
    lines = "".join(f"{promise}\n" for promise in sorted(promises))
    file.write_text(HEADER + lines, encoding="utf-8")


def breaks(released: set[Promise], offered: set[Promise]) -> Iterator[str]:
    """Each promise that is not kept, with what its subject newly offers."""
    subjects = {promise.subject for promise in offered}
    for promise in sorted(released - offered):
        instead = sorted(new.claim for new in offered - released if new.subject == promise.subject)
        if any(_requires_less(claim, promise.claim) for claim in instead):
            continue
        if promise.subject not in subjects:
            instead = ["removed or hidden"]
        yield "\n".join([f"broken: {promise}", *(f"   now: {claim}" for claim in instead)])


def _requires_less(new: str, old: str) -> bool:
    """A trait may give a default to an item that it used to require."""

    def names(claim: str) -> set[str]:
        return set(claim.removeprefix(REQUIRES).strip("{}").replace(",", " ").split())

    return new.startswith(REQUIRES) and old.startswith(REQUIRES) and names(new) <= names(old)
