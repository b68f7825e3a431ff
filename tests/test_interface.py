"""scripts/interface on a small crate: each breaking change fails it, and no other change does."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parent.parent / "scripts/interface"

MANIFEST = """
[workspace]
[package]
name = "kite"
version = "0.1.0"
edition = "2024"
"""

SOURCE = """
mod inner {
    #[derive(Clone, Copy)] pub enum Phase { Idle, Climb { rate: f64 } }
    #[non_exhaustive] pub enum Reason { Wind, Rain }
    pub struct State { pub height: f64 }
    #[non_exhaustive] pub struct Options { pub length: f64 }
    pub struct Line<'a> { knots: &'a u8 }
}
pub use inner::{Line, Options, Phase, Reason, State};
pub const GRAVITY: f64 = 9.81;
pub type Metres = f64;
pub trait Curve { fn at(&self) -> f64; fn end(&self) -> f64 { 1.0 } }
impl State { pub const fn new(height: f64) -> Self { loop {} } }
impl<'a> Iterator for Line<'a> { type Item = u8; fn next(&mut self) -> Option<Self::Item> { None } }
pub fn fly<C: Curve>(curve: C, state: &State) -> Option<Phase> { None }
pub fn land() {}
#[doc(hidden)] pub fn secret() {}
"""

# What is replaced, by what, and the promise that this breaks.
BREAKING = [
    ("pub fn land() {}", "", "land: fn()"),
    ("pub fn land", "#[doc(hidden)] pub fn land", "land: fn()"),
    ("pub use inner::{Line,", "#[doc(hidden)] pub use inner::Line; pub use inner::{", "Line: str"),
    ("pub fn land", "pub unsafe fn land", "land: fn()"),
    ("Option<Phase>", "Option<Reason>", "fly: fn"),
    ("&State", "&mut State", "fly: fn"),
    ("C: Curve", "C: Curve + Send", "fly: fn"),
    ("const fn", "fn", "State::new: is const"),
    ("GRAVITY: f64", "GRAVITY: f32", "GRAVITY: const f64"),
    ("Metres = f64", "Metres = f32", "Metres: type = f64"),
    ("length: f64", "length: f32", "Options.length: f64"),
    ("Clone, Copy", "Clone", "Phase: impl Copy"),
    ("&'a u8", "&'a std::cell::Cell<u8>", "Line: impl Sync"),
    ("Item = u8", "Item = u16", "Line: impl std::iter::Iterator, with Item = u8"),
    ("Idle,", "Idle, Dive,", "Phase: exhaustive"),
    ("Idle,", "Idle, #[doc(hidden)] Dive,", "Phase: exhaustive"),
    ("Idle,", "Idle(),", "Phase::Idle: exhaustive"),
    ("rate: f64", "rate: f64, to: f64", "Phase::Climb: exhaustive"),
    ("pub enum Phase", "#[non_exhaustive] pub enum Phase", "Phase: exhaustive"),
    ("Rain", "Rain, Gust(f64)", "Reason: casts to an integer"),
    ("pub height: f64", "pub height: f64, pub speed: f64", "State: exhaustive"),
    ("pub height: f64", "pub height: f64, speed: f64", "State: exhaustive"),
    ("pub struct State", "#[non_exhaustive] pub struct State", "State: exhaustive"),
    ("fn at(", "fn start(&self); fn at(", "Curve: requires at most {at}"),
    (" { 1.0 }", ";", "Curve::end: has a default"),
    ("trait Curve", "trait Curve: Send", "Curve: trait"),
    ("fn at(", "fn map<T>(&self) {} fn at(", "Curve: is dyn compatible"),
]

HARMLESS = [
    ("pub fn land", "pub struct Tail; pub fn land"),
    ("Wind,", "Wind, Snow,"),
    ("pub length: f64", "pub length: f64, pub colour: u8, knots: u8"),
    ("Clone, Copy", "Clone, Copy, Debug"),
    ("fn at(", "fn start(&self) {} fn at("),
    ("fn at(&self) -> f64;", "fn at(&self) -> f64 { 0.0 }"),
    ("pub fn land", "pub const fn land"),
    ("pub fn secret() {}", "pub fn other(_: u8) {}"),
    ("inner", "renamed"),
    ("curve: C", "path: C"),
    ("-> Self", "-> State"),
    ("impl<'a> Iterator for Line<'a>", "impl Iterator for Line<'_>"),
    (
        "<C: Curve>(curve: C, state: &State) -> Option<Phase>",
        "<C>(curve: C, state: &State) -> Option<Phase> where C: Curve",
    ),
]


class Kite:
    def __init__(self, folder):
        self.folder = folder
        self.listing = folder / "released/kite.txt"
        self.environment = os.environ | {"CARGO_TARGET_DIR": str(folder / "target")}
        (folder / "src").mkdir()
        (folder / "src/lib.rs").write_text(SOURCE)
        (folder / "Cargo.toml").write_text(MANIFEST)
        subprocess.run(["cargo", "generate-lockfile", "--offline"], cwd=folder, check=True)
        self.listing.parent.mkdir()
        self.listing.touch()

    def change(self, old, new):
        assert old in SOURCE
        (self.folder / "src/lib.rs").write_text(SOURCE.replace(old, new))

    def check(self, *flags):
        command = [sys.executable, SCRIPT, "--workspace", self.folder, *flags]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    first = Kite(tmp_path_factory.mktemp("kite"))
    result = first.check("--release")
    assert result.returncode == 0, result.stderr
    return first.listing.read_text()


@pytest.fixture
def kite(tmp_path, released):
    crate = Kite(tmp_path)
    crate.listing.write_text(released)
    return crate


@pytest.mark.parametrize(("old", "new", "promise"), BREAKING)
def test_a_breaking_change_is_named(kite, old, new, promise):
    kite.change(old, new)
    result = kite.check()
    assert result.returncode == 1, result.stderr
    assert f"broken: kite::{promise}" in result.stderr


@pytest.mark.parametrize(("old", "new"), HARMLESS)
def test_a_harmless_change_passes(kite, released, old, new):
    kite.change(old, new)
    result = kite.check()
    assert result.returncode == 0, result.stderr
    assert kite.listing.read_text() == released


def test_a_release_adds_what_is_new(kite, released):
    kite.change("pub fn land", "pub fn hover() {} pub fn land")
    assert kite.check("--release").returncode == 0
    assert set(kite.listing.read_text().splitlines()) == {
        *released.splitlines(),
        "kite::hover: fn()",
    }


def test_a_release_does_not_excuse_a_break(kite, released):
    kite.change("pub fn land", "pub fn hover")
    assert kite.check("--release").returncode == 1
    assert kite.listing.read_text() == released


def test_a_crate_that_does_not_build_is_not_judged_by_its_last_build(kite):
    assert kite.check().returncode == 0
    kite.change("pub fn land", "pub fun land")
    result = kite.check()
    assert result.returncode == 2
    assert "cargo doc failed" in result.stderr


def test_an_unknown_format_is_refused(kite, tmp_path):
    rustdoc, output = tmp_path / "rustdoc", tmp_path / "target/interface/doc/kite.json"
    rustdoc.write_text(f"#!/bin/sh\necho '{json.dumps({'format_version': 9999})}' > '{output}'\n")
    rustdoc.chmod(0o755)
    kite.environment["RUSTDOC"] = str(rustdoc)
    result = kite.check()
    assert result.returncode == 2
    assert "JSON format 9999" in result.stderr
