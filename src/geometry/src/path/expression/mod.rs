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

    /// Takes a leaf without a call.
    #[inline(always)]
    pub fn evaluate<T: Number>(&self, s: &T, t: &T) -> T {
        match self {
            Self::Constant(value) => T::constant(*value),
            Self::Parameter => *s,
            Self::Time => *t,
            Self::Call(function, argument) => argument.evaluate_call(*function, s, t),
            Self::Chain(first, rest) => first.evaluate_chain(rest, s, t),
        }
    }

    fn evaluate_call<T: Number>(&self, function: Function, s: &T, t: &T) -> T {
        self.evaluate(s, t).apply(function)
    }

    fn evaluate_chain<T: Number>(&self, rest: &[(Operator, Self)], s: &T, t: &T) -> T {
        let mut left = self.evaluate(s, t);
        for (operator, right) in rest {
            left = match (operator, right) {
                (Operator::Multiply, Self::Constant(factor)) => left.scaled(*factor),
                (Operator::Multiply, _) => left.times(right.evaluate(s, t)),
                (Operator::Add, _) => left.plus(right.evaluate(s, t)),
                (Operator::Subtract, _) => left.plus(right.evaluate(s, t).scaled(-1.0)),
                (Operator::Divide, _) => {
                    left.times(right.evaluate_call(Function::Power(-1.0), s, t))
                }
                (Operator::Power, _) => {
                    right.evaluate(s, t).times(left.apply(Function::Ln)).apply(Function::Exp)
                }
                (Operator::Atan2, _) => left.angle(right.evaluate(s, t)),
            };
        }
        left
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
            // A constant goes on the right, where it takes less work and lengthens a chain.
            (left @ Self::Constant(_), Operator::Add | Operator::Multiply, right) => {
                right.then(operator, left)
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
