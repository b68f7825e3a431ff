//! One scenario, as people and their editors write it.

use crate::{load, utf16};

const PLAIN: &str = "\
# Höhe in m
path:
  type: parametric
  x: -s^2
  y: sin(s)
  z: 1
  s: [0, 1]
  speed: 0.5
obstacles:
  - {type: sphere, center: [0.5, 0, 1], radius: 0.1}
  - {type: sphere, center: [0, 2, 1], radius: 0.1}
simulation:
  thrust_scale: 1
";

#[track_caller]
fn resolved(bytes: &[u8]) -> String {
    load(&[("a.yaml", bytes)]).unwrap_or_else(|error| panic!("{error}")).resolved_yaml()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let marked = format!("\u{feff}{PLAIN}");
    let forms = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        PLAIN.chars().map(|c| c as u8).collect(),
        [b"# \x93Windows\x94 \x85 more\n", PLAIN.as_bytes()].concat(),
        PLAIN.replace('\n', "\r\n").into_bytes(),
        PLAIN.replace('\n', "\r").into_bytes(),
        PLAIN.replace('\n', "  \n\n").into_bytes(),
        PLAIN.replace("  ", "\u{a0}\u{a0}").replace(": ", ":\u{a0}").into_bytes(),
        format!("---\n{PLAIN}...\n").into_bytes(),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(resolved(form), resolved(PLAIN.as_bytes()), "form {index}");
    }
}

#[test]
fn spellings_change_nothing() {
    let spellings = [
        ("speed: 0.5", "speed: .5"),
        ("speed: 0.5", "speed: 5e-1"),
        ("speed: 0.5", "speed: +5E-01"),
        ("speed: 0.5", "speed: \"0.5\""),
        ("speed: 0.5", "speed: 0,5"),
        ("speed: 0.5", "speed: 1/2"),
        ("speed: 0.5", "SPEED: 0.5"),
        ("[0.5, 0, 1]", "[0,5; 0; 1]"),
        ("type: parametric", "Type: Parametric"),
        ("thrust_scale", "Thrust-Scale"),
        ("path:", "version: 1\npath:"),
    ];
    for (usual, other) in spellings {
        let text = PLAIN.replace(usual, other);
        assert_eq!(resolved(text.as_bytes()), resolved(PLAIN.as_bytes()), "{other}");
    }
}

#[test]
fn anchors_and_merges_are_expanded() {
    let text = PLAIN
        .replace("z: 1", "z: &height 1")
        .replace("{type: sphere, center: [0.5,", "&ball {type: sphere, center: [0.5,")
        .replace(
            "{type: sphere, center: [0, 2, 1], radius: 0.1}",
            "{center: [0, 2, *height], <<: *ball}",
        );
    assert_eq!(resolved(text.as_bytes()), resolved(PLAIN.as_bytes()));
}
