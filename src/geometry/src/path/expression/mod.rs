//! Expressions in s and t, evaluated on Taylor series so that their derivatives are exact.

mod error;
mod function;
mod number;
mod parser;
mod syntax;
mod token;
mod wave;

pub use error::{ExpressionError, ExpressionFault};
pub(super) use number::Partials;
pub use parser::evaluate_constant;
pub(super) use syntax::Expression;
pub(super) use wave::Wave;

/// The most characters in an expression.
const LENGTH_MAX: usize = 4000;
/// The deepest nesting of brackets, signs and powers.
const NESTING_MAX: usize = 32;
