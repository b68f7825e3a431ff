//! The functions of one argument.

use std::f64::consts::LN_10;

use sidestep_control::Jet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::path) enum Function {
    Negate,
    Power(f64),
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Log10,
}

impl Function {
    pub const NAMED: [(&'static str, Self); 14] = [
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("exp", Self::Exp),
        ("ln", Self::Ln),
        ("log", Self::Ln),
        ("log10", Self::Log10),
        ("sqrt", Self::Power(0.5)),
    ];

    #[inline]
    pub fn of<const N: usize>(self, x: Jet<N>) -> Jet<N> {
        let cosine_of_asin = || (-x * x + 1.0).sqrt();
        match self {
            Self::Negate => -x,
            Self::Power(exponent) => power(x, exponent),
            Self::Sin => x.sin_cos().0,
            Self::Cos => x.sin_cos().1,
            Self::Tan => {
                let (sin, cos) = x.sin_cos();
                sin / cos
            }
            Self::Asin => x.atan2(cosine_of_asin()),
            Self::Acos => cosine_of_asin().atan2(x),
            Self::Atan => x.atan(),
            Self::Sinh => (x.exp() - (-x).exp()) * 0.5,
            Self::Cosh => (x.exp() + (-x).exp()) * 0.5,
            Self::Tanh => {
                // Written so that the exponential cannot overflow.
                let sign = x.value().signum();
                let decay = (x * (-2.0 * sign)).exp();
                (-decay + 1.0) / (decay + 1.0) * sign
            }
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.ln() * LN_10.recip(),
        }
    }
}

/// Whole powers are products, which also hold at zero and below.
fn power<const N: usize>(x: Jet<N>, exponent: f64) -> Jet<N> {
    const WHOLE_MAX: f64 = 1024.0;
    if exponent.fract() != 0.0 || exponent.abs() > WHOLE_MAX {
        return x.powf(exponent);
    }
    let mut square = if exponent < 0.0 { x.recip() } else { x };
    let mut product = Jet::constant(1.0);
    let mut bits = exponent.abs() as u32;
    while bits > 0 {
        if bits & 1 == 1 {
            product = product * square;
        }
        square = square * square;
        bits >>= 1;
    }
    product
}
