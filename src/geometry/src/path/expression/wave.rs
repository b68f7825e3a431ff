//! The expressions that circles, helices and figures of eight are made of. Their series have a
//! closed form, which is several times as quick as evaluating them step by step.

use sidestep_control::Jet;

use super::function::Function;
use super::syntax::{BinaryOperator, Expression, Operation};

/// a sin(b s + c) + d, or the same with a cosine.
#[derive(Clone, Copy, Debug)]
pub(in crate::path) struct Wave {
    /// b and c.
    inner: [f64; 2],
    is_cosine: bool,
    /// a and d.
    outer: [f64; 2],
}

impl Wave {
    /// `expression`, if it is a wave.
    pub fn of(expression: &Expression) -> Option<Self> {
        let Expression::Chain(first, steps) = expression else { return None };
        let is_wave =
            |step: &Operation| matches!(step, Operation::Call(Function::Sin | Function::Cos));
        let call =
            steps.iter().position(is_wave).filter(|_| matches!(**first, Expression::Parameter))?;
        let is_cosine = matches!(steps[call], Operation::Call(Function::Cos));
        Some(Self { inner: line(&steps[..call])?, is_cosine, outer: line(&steps[call + 1..])? })
    }

    /// Its series in s.
    #[inline(always)]
    pub fn series<const N: usize>(&self, s: f64) -> Jet<N> {
        let ([frequency, phase], [amplitude, offset]) = (self.inner, self.outer);
        let (Jet([sin]), Jet([cos])) = Jet([frequency * s + phase]).sin_cos();
        let (value, slope) = if self.is_cosine { (cos, -sin) } else { (sin, cos) };
        let derivative = |k: usize| {
            [value, slope, -value, -slope][k % 4] * (amplitude * frequency.powi(k as i32))
        };
        Jet::from_derivatives(std::array::from_fn(derivative)) + offset
    }
}

/// The factor and the term of `steps`, if they only scale and shift.
fn line(steps: &[Operation]) -> Option<[f64; 2]> {
    steps.iter().try_fold([1.0, 0.0], |[factor, term], step| match *step {
        Operation::Call(Function::Negate) => Some([-factor, -term]),
        Operation::Combine(operator, Expression::Constant(by)) => match operator {
            BinaryOperator::Add => Some([factor, term + by]),
            BinaryOperator::Subtract => Some([factor, term - by]),
            BinaryOperator::Multiply => Some([factor * by, term * by]),
            BinaryOperator::Divide => Some([factor / by, term / by]),
            BinaryOperator::Power | BinaryOperator::Atan2 => None,
        },
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn its_series_is_that_of_the_expression() {
        for text in ["sin(s)", "0.8 + 0.1*cos(s)", "-(sin((1 + 3*s)/2 - 4) - 2)/5", "cos(-s)*2"] {
            let expression = Expression::parse(text).unwrap();
            let closed: Jet<6> = Wave::of(&expression).unwrap().series(0.7);
            let stepped = expression.evaluate(&Jet::variable(0.7), &Jet::default());
            assert!((closed - stepped).0.iter().all(|error| error.abs() < 1e-15), "{text}");
        }
    }

    #[test]
    fn nothing_else_is_taken_for_one() {
        for text in [
            "s",
            "2*s",
            "sin(t)",
            "sin(s + t)",
            "sin(s)*s",
            "sin(s^2)",
            "sin(s)^2",
            "sin(cos(s))",
            "1/sin(s)",
        ] {
            assert!(Wave::of(&Expression::parse(text).unwrap()).is_none(), "{text}");
        }
    }
}
