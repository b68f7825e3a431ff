//! What an expression can be evaluated on.

use sidestep_control::Jet;

use super::function::Function;

/// The operations that every expression comes down to.
pub(in crate::path) trait Number: Copy {
    fn constant(value: f64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn scaled(self, factor: f64) -> Self;
    fn apply(self, function: Function) -> Self;
    /// The angle of the direction (`x`, `self`).
    fn angle(self, x: Self) -> Self;
}

impl<const N: usize> Number for Jet<N> {
    fn constant(value: f64) -> Self {
        Self::constant(value)
    }

    fn plus(self, other: Self) -> Self {
        self + other
    }

    fn times(self, other: Self) -> Self {
        self * other
    }

    fn scaled(self, factor: f64) -> Self {
        self * factor
    }

    fn apply(self, function: Function) -> Self {
        function.of(self)
    }

    fn angle(self, x: Self) -> Self {
        self.atan2(x)
    }
}

/// A quantity and its partial derivatives by s and by t, each as a series along a motion.
#[derive(Clone, Copy, Default)]
pub(in crate::path) struct Partials {
    pub value: Jet<4>,
    pub by_s: Jet<4>,
    pub by_t: Jet<4>,
}

impl Partials {
    pub fn parameter(s: Jet<4>) -> Self {
        Self { value: s, by_s: Jet::constant(1.0), ..Self::default() }
    }

    pub fn time(t: Jet<4>) -> Self {
        Self { value: t, by_t: Jet::constant(1.0), ..Self::default() }
    }

    /// The chain rule, given the derivatives of `value` by `a` and by `b`.
    fn chain(value: Jet<4>, (a, by_a): (Self, Jet<4>), (b, by_b): (Self, Jet<4>)) -> Self {
        Self { value, by_s: a.by_s * by_a + b.by_s * by_b, by_t: a.by_t * by_a + b.by_t * by_b }
    }
}

impl Number for Partials {
    fn constant(value: f64) -> Self {
        Self { value: Jet::constant(value), ..Self::default() }
    }

    fn plus(self, other: Self) -> Self {
        let value = self.value + other.value;
        Self { value, by_s: self.by_s + other.by_s, by_t: self.by_t + other.by_t }
    }

    fn times(self, other: Self) -> Self {
        Self::chain(self.value * other.value, (self, other.value), (other, self.value))
    }

    fn scaled(self, factor: f64) -> Self {
        Self { value: self.value * factor, by_s: self.by_s * factor, by_t: self.by_t * factor }
    }

    fn apply(self, function: Function) -> Self {
        let series = function.of(Jet::<5>::variable(self.value.value()));
        let slope = self.value.compose(series.rate().resize());
        let value = self.value.compose(series.resize());
        Self { value, by_s: self.by_s * slope, by_t: self.by_t * slope }
    }

    fn angle(self, x: Self) -> Self {
        let scale = (x.value * x.value + self.value * self.value).recip();
        Self::chain(self.value.atan2(x.value), (self, x.value * scale), (x, -self.value * scale))
    }
}
