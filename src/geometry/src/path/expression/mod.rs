//! Expressions in s and t, evaluated on Taylor series so that their derivatives are exact.

mod error;
mod function;
mod number;
mod parser;
mod token;

pub use error::{ExpressionError, ExpressionFault};
use function::Function;
use number::Number;
pub(super) use number::Partials;
use sidestep_control::Jet;

/// The most characters in an expression.
const LENGTH_MAX: usize = 4000;
/// The deepest nesting of brackets, signs and powers.
const NESTING_MAX: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
}

/// A parsed expression. Its depth is bounded by the nesting, not by the length.
#[derive(Debug)]
pub(super) enum Expression {
    Constant(f64),
    Parameter,
    Time,
    Call(Function, Box<Self>),
    /// A first operand, and what is done to it from left to right.
    Chain(Box<Self>, Vec<(Operator, Self)>),
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, ExpressionError> {
        parser::parse(text, &[("s", || Self::Parameter), ("t", || Self::Time)])
    }

    pub fn uses_time(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Parameter => false,
            Self::Time => true,
            Self::Call(_, argument) => argument.uses_time(),
            Self::Chain(first, rest) => {
                first.uses_time() || rest.iter().any(|(_, operand)| operand.uses_time())
            }
        }
    }

    pub fn operations(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Parameter | Self::Time => 1,
            Self::Call(_, argument) => 1 + argument.operations(),
            Self::Chain(first, rest) => {
                rest.iter().fold(first.operations(), |sum, (_, next)| sum + 1 + next.operations())
            }
        }
    }

    pub fn evaluate<T: Number>(&self, s: &T, t: &T) -> T {
        match self {
            Self::Constant(value) => T::constant(*value),
            Self::Parameter => *s,
            Self::Time => *t,
            Self::Call(function, argument) => argument.evaluate(s, t).apply(*function),
            Self::Chain(first, rest) => {
                rest.iter().fold(first.evaluate(s, t), |left, (operator, right)| {
                    let right = right.evaluate(s, t);
                    match operator {
                        Operator::Add => left.plus(right),
                        Operator::Subtract => left.plus(right.apply(Function::Negate)),
                        Operator::Multiply => left.times(right),
                        Operator::Divide => left.times(right.apply(Function::Power(-1.0))),
                        Operator::Power => {
                            right.times(left.apply(Function::Ln)).apply(Function::Exp)
                        }
                        Operator::Atan2 => left.angle(right),
                    }
                })
            }
        }
    }

    /// The value where s and t are zero.
    fn at_origin(&self) -> f64 {
        self.evaluate(&Jet::<1>::default(), &Jet::default()).value()
    }

    fn call(self, function: Function) -> Self {
        let constant = matches!(self, Self::Constant(_));
        let call = Self::Call(function, Box::new(self));
        if constant { Self::Constant(call.at_origin()) } else { call }
    }

    fn then(self, operator: Operator, right: Self) -> Self {
        match (self, operator, right) {
            (base, Operator::Power, Self::Constant(power)) => base.call(Function::Power(power)),
            (Self::Constant(a), Operator::Divide, Self::Constant(b)) => Self::Constant(a / b),
            (left @ Self::Constant(_), _, right @ Self::Constant(_)) => {
                Self::Constant(Self::Chain(Box::new(left), vec![(operator, right)]).at_origin())
            }
            (Self::Chain(first, mut rest), _, right) => {
                rest.push((operator, right));
                Self::Chain(first, rest)
            }
            (left, _, right) => Self::Chain(Box::new(left), vec![(operator, right)]),
        }
    }
}

/// The value of an expression without variables. It need not be finite.
///
/// ```
/// assert_eq!(sidestep_geometry::evaluate_constant("-2^2 + 2**-1"), Ok(-3.5));
/// ```
pub fn evaluate_constant(text: &str) -> Result<f64, ExpressionError> {
    Ok(parser::parse(text, &[])?.at_origin())
}
