"""No two Rust files of a crate import each other, so a crate can be read from the bottom up.

A file imports the file that defines an item which it names, in a `use` or in a path such as
`crate::Item`. Re-exports are followed. These do not count:

- a `mod` declaration, or a `pub use` of a name that the file's own code does not mention;
- code under `#[cfg(test)]`;
- imports between a module and a child that has an `impl` for one of its types: they are one unit.

`python3 tests/test_imports.py ROOT` lists the circles of any checkout, and needs no ROS 2.
"""

import re
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path

CRATE_ROOTS = (
    "src/lib.rs",
    "src/main.rs",
    "src/bin/*.rs",
    "src/bin/*/main.rs",
    "examples/*/main.rs",
)

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""",
    re.DOTALL,
)
MOD = re.compile(r'(?:#\[path = "([^"]*)"\]\s*)?(?:pub(?:\([^)]*\))? )?\bmod (\w+);')
USE = re.compile(r"(pub(?:\([^)]*\))? )?\buse ([^;]+);")
DEFINITION = re.compile(
    r"^(?:pub(?:\([^)]*\))? )?(?:(?:const|async|unsafe|extern) +)*"
    r"(?:struct|enum|union|trait|type|fn|const|static|mod) (\w+)",
    re.MULTILINE,
)
IMPL = re.compile(
    r"^impl(?:[^{]* for|<[^{]*?>)? (\w+)(?:<[^{]*>)?\s*(?:where[^{]*)?\{", re.MULTILINE
)
PATH = re.compile(r"(?<![:\w])\w+(?:::\w+)+")


def code_of(file):
    """The file's text without its comments, literals and test code."""
    code = COMMENT_OR_LITERAL.sub(
        lambda found: found[0] if found.string.endswith("#[path = ", 0, found.start()) else "",
        file.read_text(),
    )
    while (start := code.find("#[cfg(test)]")) >= 0:
        code = code[:start] + code[end_of_item(code, start) :]
    return code


def end_of_item(code, start):
    """Where the item at `start` ends: after its `;` or its block, or with the enclosing block."""
    depth = 0
    for at in range(start, len(code)):
        depth += (code[at] in "([{") - (code[at] in ")]}")
        if depth < 0:
            return at
        if depth == 0 and code[at] in ";}":
            return at + 1
    return len(code)


def leaves(tree):
    """The name and the path of each item in a `use` tree such as `a::{self, b::C as D}`."""
    prefixes, path, alias = [[]], [], None
    tokens = iter(re.findall(r"\w+|[{},*]", tree + ","))
    for token in tokens:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
            path = []
        elif token == "as":
            alias = next(tokens)
        elif token in ",}":
            if path:
                whole = prefixes[-1] + ([] if path == ["self"] else path)
                yield alias or whole[-1], whole
            path, alias = [], None
            if token == "}":
                prefixes.pop()
        else:
            path.append(token)


class Module:
    """One source file, with the modules that it declares."""

    def __init__(self, file, parent=None):
        self.file, self.parent = file, parent
        self.root = parent.root if parent else self
        code = code_of(file)
        self.body = MOD.sub("", USE.sub("", code))
        self.defined = set(DEFINITION.findall(self.body))
        self.uses = [
            (name, path, bool(public))
            for public, tree in USE.findall(code)
            for name, path in leaves(tree)
        ]
        folder = file.with_suffix("") if parent and file.name != "mod.rs" else file.parent
        self.children = {}
        for path, name in MOD.findall(code):
            places = [folder / f"{name}.rs", folder / name / "mod.rs"]
            child = file.parent / path if path else next(filter(Path.exists, places), places[0])
            self.children[name] = Module(child, self)

    def descendants(self):
        """This module and all that are below it."""
        return [self, *chain.from_iterable(child.descendants() for child in self.children.values())]

    def find(self, path, seen=()):
        """The module that defines what `path` names here. `None` if that is in another crate."""
        if not path or path == ["*"]:
            return self
        name, *rest = path
        scope = {"crate": self.root, "super": self.parent, "self": self, **self.children}.get(name)
        # Without `rest`, an item comes first: it may have its module's name, as in `fade::fade`.
        if scope and rest:
            return scope.find(rest, seen)
        if name in self.defined:
            return self
        if (self, name) in seen:
            return None
        targets = [whole + rest for used, whole, _ in self.uses if used == name]
        targets += [whole[:-1] + path for used, whole, _ in self.uses if used == "*"]
        found = (self.find(target, (*seen, (self, name))) for target in targets)
        return next(filter(None, found), scope)

    def imports(self):
        """Each module that this one takes an item from, with the item's name."""
        words = set(re.findall(r"\w+", self.body))
        paths = [path for name, path, public in self.uses if not public or name in words]
        paths += [path.split("::") for path in PATH.findall(self.body)]
        return [(found, path[-1]) for path in paths if (found := self.find(path))]

    def unit(self):
        """The parent's unit if this module has an `impl` for a type of the parent, or itself."""
        if self.parent and any(
            self.find([name]) is self.parent for name in IMPL.findall(self.body)
        ):
            return self.parent.unit()
        return self


def circles(root):
    """A line for each pair of files below `root` that import each other, with what they take."""
    taken = defaultdict(set)
    for crate in chain.from_iterable(root.glob(f"src/*/{pattern}") for pattern in CRATE_ROOTS):
        units = {
            module: str(module.unit().file.relative_to(root))
            for module in Module(crate).descendants()
        }
        for module, unit in units.items():
            for other, name in module.imports():
                taken[unit, units[other]].add(name)
    return [
        f"{one} takes {', '.join(sorted(names))} from {other}, "
        f"which takes {', '.join(sorted(taken[other, one]))}"
        for (one, other), names in sorted(taken.items())
        if one < other and (other, one) in taken
    ]


def plant(root, files):
    """Writes a crate with these sources, and returns its circles."""
    for name, text in files.items():
        file = root / "src/demo/src" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return [line.replace("src/demo/src/", "") for line in circles(root)]


def test_no_two_files_import_each_other():
    found = circles(Path(__file__).resolve().parents[1])
    assert not found, "\n".join(found)


def test_a_circle_is_found_through_re_exports_and_paths(tmp_path):
    files = {
        "lib.rs": "mod a;\nmod b;\npub use {a::A, b::Inner as B};",
        "a.rs": "use crate::{B};\npub struct A(B);",
        "b/mod.rs": "mod inner;\npub use self::inner::*;",
        "b/inner.rs": "pub struct Inner(Box<crate::A>);",
    }
    assert plant(tmp_path, files) == ["a.rs takes B from b/inner.rs, which takes A"]


def test_a_parent_and_its_child_can_form_a_circle(tmp_path):
    files = {
        "lib.rs": "mod a;\npub use a::A;\nconst SIZE: usize = 1;\nfn make() -> A { todo!() }",
        "a.rs": "use super::SIZE;\npub struct A([u8; SIZE]);",
    }
    assert plant(tmp_path, files) == ["a.rs takes SIZE from lib.rs, which takes A"]


def test_re_exports_comments_tests_and_a_childs_impl_form_no_circle(tmp_path):
    files = {
        "lib.rs": "mod a;\nmod b;\npub use a::A;\nconst SIZE: usize = 1;",
        "a.rs": "mod more;\nuse crate::{SIZE, b::B};\nuse more::Part;\npub struct A(B, Part);",
        "a/more.rs": "use super::A;\npub struct Part;\nimpl A {}",
        "b.rs": "/// See [`crate::A`].\npub struct B;\n#[cfg(test)]\nmod tests { use crate::A; }",
    }
    assert plant(tmp_path, files) == []


if __name__ == "__main__":
    lines = circles(Path(sys.argv[1] if len(sys.argv) > 1 else ".").resolve())
    print("\n".join(lines) or "No two files import each other.")
    sys.exit(bool(lines))
