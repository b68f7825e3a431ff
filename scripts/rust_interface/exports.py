"""Finds the paths by which a program can name a crate's items."""

from collections.abc import Iterator

from .rustdoc import Crate, Json, Unreadable, tagged


def exports(crate: Crate) -> Iterator[tuple[str, Json]]:
    """Each public path with its item. Another crate's item is given as the `use` that names it."""
    return _members(crate, crate.root, crate.root["name"], ())


def _members(
    crate: Crate, module: Json, prefix: str, within: tuple[int, ...]
) -> Iterator[tuple[str, Json]]:
    if module["id"] in within:
        return
    within = (*within, module["id"])
    for item in crate.items(module["inner"]["module"]["items"]):
        kind, content = tagged(item["inner"])
        name = item["name"]
        if kind == "use":
            target = crate.item(content["id"])
            if content["is_glob"]:
                if not target or "module" not in target["inner"]:
                    raise Unreadable(f"{prefix}: name each item of `{content['source']}::*`")
                yield from _members(crate, target, prefix, within)
                continue
            name, item = content["name"], target or item
        yield f"{prefix}::{name}", item
        if "module" in item["inner"]:
            yield from _members(crate, item, f"{prefix}::{name}", within)
