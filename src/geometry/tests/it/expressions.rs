//! Expressions mean what they do on paper.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::sample::select;
use sidestep_control::{Curve, Jet};
use sidestep_geometry::{ExpressionFault, evaluate_constant};

use crate::{parametric, seeded};

#[test]
fn precedence_and_spelling_are_those_of_paper() {
    let cases = [
        ("-3^2", -9.0),
        ("-3**2", -9.0),
        ("(-3)^2", 9.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("1 - 2 - 3", -4.0),
        ("8 / 4 / 2", 1.0),
        ("1 + 2*3", 7.0),
        ("2*-3", -6.0),
        (".5 + 1e-1 + 2.", 2.6),
        ("2×π − PI", PI),
        ("Sin(pi/6)", 0.5),
        ("atan2(1, -1)", 0.75 * PI),
        ("pow(2, 3) + log(e) + log10(100)", 11.0),
    ];
    for (text, expected) in cases {
        assert!((evaluate_constant(text).unwrap() - expected).abs() < 1e-12, "{text}");
    }
    let path = parametric(["s", "-s^2", "1"], [0.0, 3.0]).unwrap();
    assert_eq!(path.point(2.0, 0.0).y, -4.0);
}

#[test]
fn a_fault_is_named_with_its_column() {
    let cases = [
        ("1 + ", 5, ExpressionFault::MissingValue),
        ("2 pi", 3, ExpressionFault::MissingOperator),
        ("1 + (2", 5, ExpressionFault::Unclosed),
        ("1)", 2, ExpressionFault::Unopened),
        ("0,5", 2, ExpressionFault::Comma),
        ("1 $ 2", 3, ExpressionFault::Character('$')),
        ("1.2.3", 1, ExpressionFault::Number("1.2.3".into())),
        ("2*abs(1)", 3, ExpressionFault::NotSmooth("abs".into())),
        (&"1+".repeat(3000), 1, ExpressionFault::TooLong),
    ];
    for (text, column, fault) in cases {
        let error = evaluate_constant(text).unwrap_err();
        assert_eq!((error.column, error.fault), (column, fault), "{text}");
    }
    for opener in ["(", "-", "2^"] {
        let fault = evaluate_constant(&opener.repeat(1000)).unwrap_err().fault;
        assert_eq!(fault, ExpressionFault::TooDeep);
    }
}

/// Each function agrees with the standard library, and each derivative with a difference of the
/// one below it.
#[test]
fn every_function_has_exact_derivatives() {
    const STEP: f64 = 1e-5;
    type Function = fn(f64) -> f64;
    let functions: [(&str, Function); 18] = [
        ("sin(s)", f64::sin),
        ("cos(s)", f64::cos),
        ("tan(s)", f64::tan),
        ("asin(s)", f64::asin),
        ("acos(s)", f64::acos),
        ("atan(s)", f64::atan),
        ("sinh(s)", f64::sinh),
        ("cosh(s)", f64::cosh),
        ("tanh(s)", f64::tanh),
        ("exp(s)", f64::exp),
        ("ln(s)", f64::ln),
        ("log10(s)", f64::log10),
        ("sqrt(s)", f64::sqrt),
        ("(s - 0.5)^3", |s| (s - 0.5).powi(3)),
        ("s^-1.5", |s| s.powf(-1.5)),
        ("s^s", |s| s.powf(s)),
        ("1/(1 + s)", |s| 1.0 / (1.0 + s)),
        ("atan2(s, s - 1)", |s| s.atan2(s - 1.0)),
    ];
    for (text, function) in functions {
        let path = parametric(["s", text, "1"], [0.3, 0.7]).unwrap();
        let at = |s| {
            let jets = path.jets(Jet::variable(s), Jet::constant(0.0));
            let ([value, ..], [a, b, c, d]) =
                (jets.point.derivatives(), jets.tangent.derivatives());
            [value, a, b, c, d].map(|derivative| derivative.y)
        };
        let (before, here, after) = (at(0.5 - STEP), at(0.5), at(0.5 + STEP));
        assert!((here[0] - function(0.5)).abs() < 1e-14, "{text}");
        for order in 1..5 {
            let difference = (after[order - 1] - before[order - 1]) / (2.0 * STEP);
            let error = (here[order] - difference).abs();
            assert!(error < 1e-6 * (1.0 + difference.abs()), "{text}, order {order}");
        }
    }
}

/// A sum of products, with no more brackets than it needs, and its value.
fn formula() -> impl Strategy<Value = (String, f64)> {
    let number = (1..100_u8).prop_map(|tenths| f64::from(tenths) / 10.0);
    number.prop_map(|value| (value.to_string(), value)).prop_recursive(2, 30, 4, |inner| {
        let factor = (inner, 0..4).prop_map(|((text, value), form)| match form {
            0 => (format!("({text})"), value),
            1 => (format!("-({text})^2"), -(value * value)),
            2 => (format!("cos({text})**3"), value.cos().powi(3)),
            _ => (format!("1/exp(sin({text}))"), 1.0 / value.sin().exp()),
        });
        prop::collection::vec((select(&['+', '-', '*'][..]), factor), 1..4).prop_map(|terms| {
            let (mut text, mut sum, mut product) = ("1".to_owned(), 0.0, 1.0);
            for (sign, (factor, value)) in terms {
                text += &format!(" {sign} {factor}");
                (sum, product) = match sign {
                    '*' => (sum, product * value),
                    '+' => (sum + product, value),
                    _ => (sum + product, -value),
                };
            }
            (text, sum + product)
        })
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_formula_has_its_value((text, value) in formula()) {
        let found = evaluate_constant(&text).unwrap();
        prop_assert!((found - value).abs() <= 1e-7 * (1.0 + value.abs()), "{found}");
    }

    #[test]
    fn any_fault_lies_within_the_text(text in "([-+*/^(), .e0-9]|pi|sin|atan2|\\PC){0,20}") {
        if let Err(error) = evaluate_constant(&text) {
            prop_assert!((1..=text.chars().count() + 1).contains(&error.column));
        }
    }
}
