//! The grammar of expressions. A power binds tighter than a sign, and from the right.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//! atom    = number | name | name "(" sum ["," sum] ")" | "(" sum ")"
//! ```

use std::f64::consts::{E, PI, TAU};

use super::function::Function;
use super::syntax::{BinaryOperator, Expression};
use super::token::{Token, tokens};
use super::{ExpressionError, ExpressionFault, NESTING_MAX};

const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("tau", TAU), ("e", E)];
const OF_TWO: [(&str, BinaryOperator); 2] =
    [("atan2", BinaryOperator::Atan2), ("pow", BinaryOperator::Power)];
const NOT_SMOOTH: [&str; 8] = ["abs", "min", "max", "floor", "ceil", "round", "sign", "mod"];

type Parsed = Result<Expression, ExpressionError>;
type Variable = (&'static str, fn() -> Expression);

impl Expression {
    pub fn parse(text: &str) -> Result<Self, ExpressionError> {
        parse(text, &[("s", || Self::Parameter), ("t", || Self::Time)])
    }
}

/// The value of an expression without variables. It need not be finite.
///
/// ```
/// assert_eq!(sidestep_geometry::evaluate_constant("-2^2 + 2**-1"), Ok(-3.5));
/// ```
pub fn evaluate_constant(text: &str) -> Result<f64, ExpressionError> {
    Ok(parse(text, &[])?.at_origin())
}

fn parse(text: &str, variables: &[Variable]) -> Parsed {
    let mut parser = Parser { tokens: tokens(text)?, at: 0, depth: 0, variables };
    let expression = parser.sum()?;
    match parser.peek() {
        Token::End => Ok(expression),
        _ => Err(parser.stray()),
    }
}

struct Parser<'a> {
    tokens: Vec<(Token, usize)>,
    at: usize,
    depth: usize,
    variables: &'a [Variable],
}

fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.at].0
    }

    fn take(&mut self, sign: char) -> bool {
        let found = *self.peek() == Token::Sign(sign);
        self.at += usize::from(found);
        found
    }

    fn error(&self, token: usize, fault: ExpressionFault) -> ExpressionError {
        ExpressionError { column: self.tokens[token].1, fault }
    }

    /// The error for a token that follows a complete expression.
    fn stray(&self) -> ExpressionError {
        let fault = match self.peek() {
            Token::Sign(')') => ExpressionFault::Unopened,
            Token::Sign(',') => ExpressionFault::Comma,
            _ => ExpressionFault::MissingOperator,
        };
        self.error(self.at, fault)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', BinaryOperator::Add), ('-', BinaryOperator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', BinaryOperator::Multiply), ('/', BinaryOperator::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        signs: [(char, BinaryOperator); 2],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let mut left = operand(self)?;
        while let Some((_, operator)) = signs.into_iter().find(|(sign, _)| self.take(*sign)) {
            left = left.then(operator, operand(self)?);
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed {
        if self.depth > NESTING_MAX {
            return Err(self.error(self.at, ExpressionFault::TooDeep));
        }
        self.depth += 1;
        let expression = if self.take('-') {
            self.signed()?.call(Function::Negate)
        } else if self.take('+') {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.take('^') { base.then(BinaryOperator::Power, self.signed()?) } else { base }
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn atom(&mut self) -> Parsed {
        let (start, token) = (self.at, self.peek().clone());
        self.at += 1;
        match token {
            Token::Number(value) => Ok(Expression::Constant(value)),
            Token::Name(name) => self.named(name, start),
            Token::Sign('(') => {
                let inner = self.sum()?;
                self.close(start, inner)
            }
            _ => Err(self.error(start, ExpressionFault::MissingValue)),
        }
    }

    fn close(&mut self, opening: usize, inner: Expression) -> Parsed {
        match self.peek() {
            Token::End => Err(self.error(opening, ExpressionFault::Unclosed)),
            Token::Sign(')') => {
                self.at += 1;
                Ok(inner)
            }
            _ => Err(self.stray()),
        }
    }

    fn named(&mut self, name: String, start: usize) -> Parsed {
        if let Some(variable) = find(self.variables, &name) {
            return Ok(variable());
        }
        if let Some(value) = find(&CONSTANTS, &name) {
            return Ok(Expression::Constant(value));
        }
        if let Some(function) = find(&Function::NAMED, &name) {
            let argument = self.after('(', start, &name, "s")?;
            return self.close(start + 1, argument.call(function));
        }
        if let Some(operator) = find(&OF_TWO, &name) {
            let first = self.after('(', start, &name, "a, b")?;
            let second = self.after(',', start, &name, "a, b")?;
            return self.close(start + 1, first.then(operator, second));
        }
        if NOT_SMOOTH.contains(&name.as_str()) {
            return Err(self.error(start, ExpressionFault::NotSmooth(name)));
        }
        let known = (self.variables.iter().map(|entry| entry.0))
            .chain(CONSTANTS.map(|entry| entry.0))
            .chain(Function::NAMED.map(|entry| entry.0))
            .chain(OF_TWO.map(|entry| entry.0));
        Err(self.error(start, ExpressionFault::UnknownName { name, known: known.collect() }))
    }

    /// The argument that follows `sign` in a call of `name`.
    fn after(&mut self, sign: char, start: usize, name: &str, arguments: &'static str) -> Parsed {
        if !self.take(sign) {
            return Err(self.error(start, ExpressionFault::Call { name: name.into(), arguments }));
        }
        self.sum()
    }
}
