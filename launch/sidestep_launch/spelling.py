"""Finds misspelt launch arguments, which `ros2 launch` would take as arguments of someone else."""

import sys
from collections.abc import Collection, Iterator
from typing import Any

from sidestep_launch.processes import Refused
from sidestep_launch.terminal import say

# A name of up to this many letters may be one slip away, and a longer one two.
_SHORT = 6


def check(context: Any, description: object, names: Collection[str]) -> None:
    """Refuses a near miss of `names`, if it was handed to `description` and nobody declares it.

    Launch files share their arguments. So a near miss that came another way may belong to a file
    that includes ours, and gets only a warning.
    """
    handed, declared = _origins(context, description)
    for given in context.launch_configurations:
        meant = None if given in names or given in declared else _nearest(given, names)
        if meant:
            doubt = f"there is no launch argument `{given}`: did you mean `{meant}`?"
            if given in handed:
                raise Refused(doubt)
            say(f"warning: {doubt}", sys.stderr)


def _origins(context: Any, description: object) -> tuple[set[str], set[str]]:
    """The names that the command line or an include hands to `description`, and all declared."""
    event = getattr(getattr(context, "locals", None), "event", None)
    if event is None:  # No launch service is running, so nothing has included it.
        return set(context.launch_configurations), set()
    handed, declared = set(), set()
    for entity in _tree(getattr(event, "launch_description", None)):
        if hasattr(entity, "default_value"):
            declared.add(entity.name)
        elif hasattr(entity, "launch_arguments") and description in entity.get_sub_entities():
            handed |= {_text(name, context) for name, _ in entity.launch_arguments}
    return handed, declared


def _tree(entity: Any) -> Iterator[Any]:
    if entity is None:
        return
    yield entity
    conditional = [group for _, group in entity.describe_conditional_sub_entities()]
    for group in [entity.describe_sub_entities(), *conditional]:
        for child in group:
            yield from _tree(child)


def _text(name: Any, context: Any) -> str:
    """A text, a substitution, or a list of these."""
    if isinstance(name, str):
        return name
    if hasattr(name, "perform"):
        return str(name.perform(context))
    return "".join(_text(part, context) for part in name)


def _nearest(given: str, names: Collection[str]) -> str | None:
    slips, name = min((_slips(given.lower().replace("-", "_"), name), name) for name in names)
    return name if slips <= (1 if len(name) <= _SHORT else 2) else None


def _slips(one: str, other: str) -> int:
    """How many letters must be added, dropped, changed or swapped to turn one into the other."""
    rows = [list(range(len(other) + 1))]
    for i, letter in enumerate(one, 1):
        row = [i]
        for j, wanted in enumerate(other, 1):
            least = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != wanted))
            if i > 1 and j > 1 and (letter, one[i - 2]) == (other[j - 2], wanted):
                least = min(least, rows[-2][j - 2] + 1)
            row.append(least)
        rows.append(row)
    return rows[-1][-1]
