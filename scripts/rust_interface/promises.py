"""Turns a crate into promises: each is one thing that a program may rely on.

An addition only adds promises, and a breaking change takes one away. So what must not grow, such
as the variants of an exhaustive enum, is a single promise that names every member.
"""

import re
from collections.abc import Iterable, Iterator

from .exports import exports
from .listing import REQUIRES, Promise
from .rustdoc import Crate, Json, Unreadable, tagged
from .syntax import Syntax

# The compiler implements these, and stable Rust cannot name them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


def promises(crate: Crate, workspace: Iterable[Crate]) -> set[Promise]:
    try:
        reader = Reader(crate, Syntax(crate, workspace))
        found = {promise for path, item in exports(crate) for promise in reader.item(path, item)}
        for item in crate.json["index"].values():
            if item["crate_id"] == 0 and "impl" in item["inner"]:
                found.update(reader.trait_impl(item["inner"]["impl"]))
    except (KeyError, TypeError) as error:
        raise Unreadable(f"rustdoc's JSON is not laid out as expected: {error!r}") from error
    # A caller's `nalgebra::Vector3` is ours only while both use the same major version.
    name = crate.root["name"]
    return found | {Promise(name, f"exposes {package}") for package in reader.syntax.dependencies}


def is_exhaustive(item: Json) -> bool:
    return "non_exhaustive" not in item["attrs"]


def listed(names: Iterable[str]) -> str:
    return f"{{{', '.join(names)}}}"


class Reader:
    def __init__(self, crate: Crate, syntax: Syntax) -> None:
        self.crate = crate
        self.syntax = syntax

    def item(self, path: str, item: Json) -> Iterator[Promise]:
        syntax = self.syntax
        kind, content = tagged(item["inner"])
        match kind:
            case "module" | "macro":
                yield Promise(path, kind)
            case "use":
                yield Promise(path, f"use {syntax.name(content['id'])}")
            case "constant" | "assoc_const":
                yield Promise(path, f"const {syntax.type(content['type'])}")
            case "static":
                mutable = "mut " * content["is_mutable"]
                yield Promise(path, f"static {mutable}{syntax.type(content['type'])}")
            case "type_alias":
                generics = syntax.generics(content["generics"])
                yield Promise(path, f"type{generics} = {syntax.type(content['type'])}")
            case "assoc_type":
                bounds = f": {syntax.bounds(content['bounds'])}" if content["bounds"] else ""
                yield Promise(path, f"type{syntax.generics(content['generics'])}{bounds}")
            case "function":
                yield Promise(path, syntax.function(content))
                if content["header"]["is_const"]:
                    yield Promise(path, "is const")
            case "struct":
                yield Promise(path, f"struct{syntax.generics(content['generics'])}")
                yield from self.fields(path, item, content["kind"])
                yield from self.methods(path, content)
            case "enum":
                yield Promise(path, f"enum{syntax.generics(content['generics'])}")
                yield from self.variants(path, item, content)
                yield from self.methods(path, content)
            case "variant":
                yield Promise(path, "variant")
                yield from self.fields(path, item, content["kind"])
            case "trait":
                yield from self.trait(path, content)
            case _:
                raise Unreadable(f"{path}: cannot list an item of the kind `{kind}`")

    def fields(self, path: str, item: Json, layout: Json) -> Iterator[Promise]:
        """Of a struct or of a variant."""
        kind, content = tagged(layout)
        if content is None:
            fields, is_whole, form = [], True, "no fields"
        elif kind == "tuple":
            fields, is_whole = self.crate.items(content), None not in content
            form = f"the fields ({', '.join(field['name'] for field in fields)})"
        else:
            fields = self.crate.items(content["fields"])
            is_whole = not content["has_stripped_fields"]
            form = f"the fields {listed(sorted(field['name'] for field in fields))}"
        for field in fields:
            written = self.syntax.type(field["inner"]["struct_field"])
            yield Promise(f"{path}.{field['name']}", written)
        if is_whole and is_exhaustive(item):
            yield Promise(path, f"exhaustive, with {form}")

    def variants(self, path: str, item: Json, enum: Json) -> Iterator[Promise]:
        variants = self.crate.items(enum["variants"])
        for variant in variants:
            yield from self.item(f"{path}::{variant['name']}", variant)
            if discriminant := variant["inner"]["variant"]["discriminant"]:
                yield Promise(f"{path}::{variant['name']}", f"= {discriminant['value']}")
        if enum["has_stripped_variants"]:
            return
        if is_exhaustive(item):
            # In their order, which casts and a derived `Ord` show.
            names = listed(variant["name"] for variant in variants)
            yield Promise(path, f"exhaustive, with the variants {names}")
        if all(
            is_exhaustive(one) and one["inner"]["variant"]["kind"] == "plain" for one in variants
        ):
            yield Promise(path, "casts to an integer")

    def methods(self, path: str, content: Json) -> Iterator[Promise]:
        """The functions and constants of a type's own `impl` blocks."""
        for block in self.crate.items(content["impls"]):
            impl = block["inner"]["impl"]
            if impl["trait"]:
                continue
            owner = self.syntax.type(impl["for"])
            where = self.syntax.where(impl["generics"])
            context = f", in impl {owner}{where}" if where or "<" in owner else ""
            for member in self.crate.items(impl["items"]):
                for subject, claim in self.item(f"{path}::{member['name']}", member):
                    yield Promise(subject, re.sub(r"\bSelf\b", owner, claim) + context)

    def trait(self, path: str, trait: Json) -> Iterator[Promise]:
        parents = f": {self.syntax.bounds(trait['bounds'])}" if trait["bounds"] else ""
        generics = self.syntax.generics(trait["generics"])
        yield Promise(path, f"{'unsafe ' * trait['is_unsafe']}trait{generics}{parents}")
        if trait["is_dyn_compatible"]:
            yield Promise(path, "is dyn compatible")
        required = []
        for member in self.crate.items(trait["items"]):
            yield from self.item(f"{path}::{member['name']}", member)
            kind, content = tagged(member["inner"])
            default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]
            if content[default]:
                yield Promise(f"{path}::{member['name']}", "has a default")
            else:
                required.append(member["name"])
        yield Promise(path, REQUIRES + listed(sorted(required)))

    def trait_impl(self, impl: Json) -> Iterator[Promise]:
        """Auto traits are among these. What a blanket impl gives follows from the others."""
        syntax, trait = self.syntax, impl["trait"]
        if not trait or impl["is_negative"] or impl["blanket_impl"]:
            return
        if syntax.is_hidden([trait, impl["for"]]) or syntax.name(trait["id"]) in UNSTABLE_TRAITS:
            return
        # `Run<'a>` and `Run<'_>` are the same here.
        owner = re.sub(r"<('(?!static)\w+(, )?)+>", "", syntax.type(impl["for"]))
        subject = f"{self.crate.root['name']}::{owner.partition('<')[0]}"
        claim = f"impl {syntax.path(trait)}"
        named = impl["for"].get("resolved_path")
        if not (named and self.crate.item(named["id"])):
            subject, claim = self.crate.root["name"], f"{claim} for {owner}"
        elif "<" in owner:
            claim += f" for {owner}"
        claim += syntax.where(impl["generics"])
        yield Promise(subject, claim)
        for member in self.crate.items(impl["items"]):
            if assigned := member["inner"].get("assoc_type"):
                written = re.sub(r"\bSelf\b", owner, syntax.type(assigned["type"]))
                yield Promise(subject, f"{claim}, with {member['name']} = {written}")
