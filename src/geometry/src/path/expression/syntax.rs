//! The syntax tree of an expression: how it is built, with constants folded, and evaluated.

use sidestep_control::Jet;

use super::function::Function;
use super::number::Number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::path) enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
}

impl BinaryOperator {
    fn of<T: Number>(self, left: T, right: T) -> T {
        match self {
            Self::Add => left.plus(right),
            Self::Subtract => left.plus(right.scaled(-1.0)),
            Self::Multiply => left.times(right),
            Self::Divide => left.times(right.apply(Function::Power(-1.0))),
            Self::Power => right.times(left.apply(Function::Ln)).apply(Function::Exp),
            Self::Atan2 => left.angle(right),
        }
    }
}

/// A parsed expression. Its depth is bounded by the nesting, not by the length.
#[derive(Debug)]
pub(in crate::path) enum Expression {
    Constant(f64),
    Parameter,
    Time,
    /// A first operand, and what is done to it from left to right.
    Chain(Box<Self>, Vec<Operation>),
}

/// What is done to the value so far.
#[derive(Debug)]
pub(in crate::path) enum Operation {
    Call(Function),
    /// With a right operand.
    Combine(BinaryOperator, Expression),
}

impl Operation {
    fn operand(&self) -> Option<&Expression> {
        if let Self::Combine(_, operand) = self { Some(operand) } else { None }
    }
}

impl Expression {
    pub fn uses_time(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Parameter => false,
            Self::Time => true,
            Self::Chain(first, steps) => {
                first.uses_time()
                    || steps.iter().filter_map(Operation::operand).any(Self::uses_time)
            }
        }
    }

    pub fn operations(&self) -> usize {
        let Self::Chain(first, steps) = self else { return 1 };
        let operands = steps.iter().filter_map(Operation::operand).map(Self::operations);
        first.operations() + steps.len() + operands.sum::<usize>()
    }

    /// The value at `s` and `t`. It is inlined, so that a constant or a variable costs no function
    /// call.
    #[inline(always)]
    pub fn evaluate<T: Number>(&self, s: &T, t: &T) -> T {
        match self {
            Self::Constant(value) => T::constant(*value),
            Self::Parameter => *s,
            Self::Time => *t,
            Self::Chain(first, steps) => first.evaluate_chain(steps, s, t),
        }
    }

    fn evaluate_chain<T: Number>(&self, steps: &[Operation], s: &T, t: &T) -> T {
        let mut left = self.evaluate(s, t);
        for step in steps {
            left = match step {
                Operation::Call(function) => left.apply(*function),
                Operation::Combine(BinaryOperator::Multiply, Self::Constant(factor)) => {
                    left.scaled(*factor)
                }
                Operation::Combine(BinaryOperator::Add, Self::Constant(term)) => {
                    left.plus(T::constant(*term))
                }
                Operation::Combine(operator, right) => operator.of(left, right.evaluate(s, t)),
            };
        }
        left
    }

    /// The value where s and t are zero.
    pub(super) fn at_origin(&self) -> f64 {
        self.evaluate(&Jet::<1>::default(), &Jet::default()).value()
    }

    pub(super) fn call(self, function: Function) -> Self {
        self.followed_by(Operation::Call(function))
    }

    pub(super) fn then(self, operator: BinaryOperator, right: Self) -> Self {
        match (self, operator, right) {
            (base, BinaryOperator::Power, Self::Constant(power)) => {
                base.call(Function::Power(power))
            }
            (Self::Constant(a), BinaryOperator::Divide, Self::Constant(b)) => Self::Constant(a / b),
            // A constant goes on the right, where it takes less work and lengthens a chain.
            (left @ Self::Constant(_), BinaryOperator::Add | BinaryOperator::Multiply, right)
                if !right.is_constant() =>
            {
                right.then(operator, left)
            }
            (left, _, right) => left.followed_by(Operation::Combine(operator, right)),
        }
    }

    fn followed_by(self, step: Operation) -> Self {
        let is_constant = self.is_constant() && step.operand().is_none_or(Self::is_constant);
        let (first, mut steps) = match self {
            Self::Chain(first, steps) => (first, steps),
            leaf => (Box::new(leaf), Vec::new()),
        };
        steps.push(step);
        let chain = Self::Chain(first, steps);
        if is_constant { Self::Constant(chain.at_origin()) } else { chain }
    }

    fn is_constant(&self) -> bool {
        matches!(self, Self::Constant(_))
    }
}
