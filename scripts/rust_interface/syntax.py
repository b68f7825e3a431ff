"""Writes rustdoc's types and signatures as Rust, without what a caller cannot tell apart."""

import re
from collections.abc import Iterable

from .exports import exports
from .rustdoc import Crate, Json, Unreadable, tagged

STANDARD = {"alloc", "core", "std"}
# The modules of the standard library whose items are written with no path.
FAMILIAR = {"clone", "cmp", "convert", "default", "marker", "option", "result", "string", "vec"}


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


def compatible(version: str) -> str:
    """The part of a version that cargo keeps when it updates: 1 of 1.2.3, and 0.2 of 0.2.3."""
    return re.sub(r"^((?:0\.)*\d+).*", r"\1", version)


class Syntax:
    """Names each item by its public path, so that private modules can be rearranged."""

    def __init__(self, crate: Crate, workspace: Iterable[Crate]) -> None:
        self.crate = crate
        self.dependencies: set[str] = set()
        """Each outside package that has been named so far, with its version."""
        self.public: dict[tuple[str, ...], str] = {}
        self.own: set[str] = set()
        for member in workspace:
            self.own.add(member.root["name"])
            for path, item in sorted(exports(member), key=lambda export: export[0], reverse=True):
                if "use" not in item["inner"]:
                    self.public[member.definition(item["id"])] = path

    def is_hidden(self, value: Json) -> bool:
        """Whether a piece of JSON names an item that these crates do not document."""
        if isinstance(value, list):
            return any(map(self.is_hidden, value))
        if not isinstance(value, dict):
            return False
        if "path" in value and "id" in value:
            definition = self.crate.definition(value["id"])
            if definition[0] in self.own and definition not in self.public:
                return True
        return self.is_hidden(list(value.values()))

    def name(self, number: int) -> str:
        definition = self.crate.definition(number)
        owner, name = definition[0], definition[-1]
        if definition in self.public:
            return self.public[definition].removeprefix(f"{self.crate.root['name']}::")
        if owner in STANDARD:
            # Only the outermost module is sure to be public, and to stay between Rust's releases.
            return name if definition[1] in FAMILIAR else f"std::{definition[1]}::{name}"
        if owner not in self.own and (version := self.crate.version_of(number)):
            self.dependencies.add(f"{owner} {compatible(version)}")
        return f"{owner}::{name}"

    def path(self, path: Json) -> str:
        return self.name(path["id"]) + self.arguments(path["args"])

    def type(self, value: Json) -> str:
        kind, content = tagged(value)
        match kind:
            case "primitive" | "generic":
                return str(content)
            case "resolved_path":
                return self.path(content)
            case "tuple":
                return f"({', '.join(map(self.type, content))}{',' * (len(content) == 1)})"
            case "slice":
                return f"[{self.type(content)}]"
            case "array":
                return f"[{self.type(content['type'])}; {content['len']}]"
            case "borrowed_ref":
                lifetime = "" if content["lifetime"] in (None, "'_") else f"{content['lifetime']} "
                return f"&{lifetime}{'mut ' * content['is_mutable']}{self.type(content['type'])}"
            case "raw_pointer":
                return (
                    f"*{'mut' if content['is_mutable'] else 'const'} {self.type(content['type'])}"
                )
            case "impl_trait":
                return f"impl {self.bounds(content)}"
            case "dyn_trait":
                parts = sorted(self.path(bound["trait"]) for bound in content["traits"])
                return f"dyn {' + '.join(filter(None, [*parts, content['lifetime']]))}"
            case "function_pointer":
                return self.signature(content, self.parameters(content["generic_params"]))
            case "qualified_path":
                trait = f" as {self.path(content['trait'])}" if content["trait"] else ""
                name = content["name"] + self.arguments(content["args"])
                return f"<{self.type(content['self_type'])}{trait}>::{name}"
        raise Unreadable(f"cannot write a type of the kind `{kind}`")

    def term(self, value: Json) -> str:
        kind, content = tagged(value)
        match kind:
            case "type":
                return self.type(content)
            case "lifetime":
                return str(content)
            case "const" | "constant":
                return str(content["value"] or content["expr"])
        raise Unreadable(f"cannot write an argument of the kind `{kind}`")

    def arguments(self, value: Json) -> str:
        if value is None:
            return ""
        kind, content = tagged(value)
        if kind == "parenthesized":
            return f"({', '.join(map(self.type, content['inputs']))}){self.output(content)}"
        parts = [self.term(term) for term in content["args"]]
        if set(parts) == {"'_"}:
            parts = []
        for constraint in content["constraints"]:
            how, to = tagged(constraint["binding"])
            binding = f" = {self.term(to)}" if how == "equality" else f": {self.bounds(to)}"
            parts.append(constraint["name"] + self.arguments(constraint["args"]) + binding)
        return angled(parts)

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(sorted(map(self.bound, bounds)))

    def bound(self, value: Json) -> str:
        kind, content = tagged(value)
        match kind:
            case "trait_bound":
                return ("?" if content["modifier"] == "maybe" else "") + self.path(content["trait"])
            case "outlives":
                return str(content)
            case "use":
                return f"use<{', '.join(tagged(captured)[1] for captured in content)}>"
        raise Unreadable(f"cannot write a bound of the kind `{kind}`")

    def parameters(self, parameters: list[Json]) -> str:
        """The names of generic parameters. Their bounds are left to `where`."""
        parts = []
        for parameter in parameters:
            kind, content = tagged(parameter["kind"])
            name, default = parameter["name"], content.get("default")
            if kind == "const":
                name = f"const {name}: {self.type(content['type'])}"
            elif default:
                default = self.type(default)
            if not content.get("is_synthetic"):
                parts.append(f"{name} = {default}" if default else name)
        return angled(parts)

    def where(self, generics: Json) -> str:
        """Every bound, whether it was written on its parameter or in a `where` clause."""
        pairs: set[tuple[str, str]] = set()
        for parameter in generics["params"]:
            _, content = tagged(parameter["kind"])
            if not content.get("is_synthetic"):
                bounds = [*map(self.bound, content.get("bounds", [])), *content.get("outlives", [])]
                pairs |= {(parameter["name"], bound) for bound in bounds}
        for kind, content in map(tagged, generics["where_predicates"]):
            if kind == "bound_predicate":
                pairs |= {(self.type(content["type"]), self.bound(b)) for b in content["bounds"]}
            elif kind == "lifetime_predicate":
                pairs |= {(content["lifetime"], bound) for bound in content["outlives"]}
            else:
                raise Unreadable(f"cannot write a predicate of the kind `{kind}`")
        text = ", ".join(f"{subject}: {bound}" for subject, bound in sorted(pairs))
        return f" where {text}" if text else ""

    def generics(self, generics: Json) -> str:
        return self.parameters(generics["params"]) + self.where(generics)

    def output(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def signature(self, function: Json, parameters: str) -> str:
        header, signature = function["header"], function["sig"]
        abi = tagged(header["abi"])[0]
        qualifiers = "async " * header["is_async"] + "unsafe " * header["is_unsafe"]
        qualifiers += f'extern "{abi}" ' * (abi != "Rust")
        inputs = ", ".join(
            "self: " * (name == "self") + self.type(kind) for name, kind in signature["inputs"]
        )
        inputs = re.sub(r"^self: (&|&mut |)Self\b", r"\1self", inputs)
        return f"{qualifiers}fn{parameters}({inputs}){self.output(signature)}"

    def function(self, function: Json) -> str:
        generics = function["generics"]
        return self.signature(function, self.parameters(generics["params"])) + self.where(generics)
