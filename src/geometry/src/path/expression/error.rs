//! Why an expression is refused.

use super::{LENGTH_MAX, NESTING_MAX};

/// What is wrong with an expression, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("at character {column}: {fault}")]
#[non_exhaustive]
pub struct ExpressionError {
    /// The character at fault, counting from one.
    pub column: usize,
    /// What is wrong there.
    pub fault: ExpressionFault,
}

/// What is wrong with an expression.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
#[non_exhaustive]
pub enum ExpressionFault {
    #[error("the expression is longer than {LENGTH_MAX} characters")]
    TooLong,
    #[error("the expression is nested more than {NESTING_MAX} deep")]
    TooDeep,
    #[error("`{0}` has no meaning in an expression")]
    Character(char),
    #[error("`{0}` is not a finite number")]
    Number(String),
    #[error("unknown name `{name}`")]
    UnknownName { name: String, known: Vec<&'static str> },
    #[error("`{0}` has corners or jumps, and a path must be smooth")]
    NotSmooth(String),
    #[error("a number, a name or `(` is missing here")]
    MissingValue,
    #[error("an operator is missing here: a product needs `*`, as in `2*s`")]
    MissingOperator,
    #[error("this `(` is never closed")]
    Unclosed,
    #[error("this `)` closes nothing")]
    Unopened,
    #[error("a comma does not belong here: decimals take a point, as in `0.5`")]
    Comma,
    #[error("`{name}` is a function: write it as `{name}({arguments})`")]
    Call { name: String, arguments: &'static str },
}
