//! The formula of a curve, and its derivatives.

use sidestep_control::{CurveJets, Jet, Vector, VectorJet};

use super::expression::{Expression, Partials, Wave};
use super::piecewise::Piecewise;
use super::{PathError, within_reach};

/// c(s, t), with no notion of a domain or of laps.
#[derive(Debug)]
pub(super) enum Formula {
    Expressions { axes: [Expression; 3], waves: Box<[Option<Wave>; 3]>, moving: bool },
    Pieces(Piecewise),
}

impl Formula {
    /// From the expressions for x, y and z.
    pub fn parse([x, y, z]: [&str; 3]) -> Result<Self, PathError> {
        let parse = |axis, text| {
            Expression::parse(text).map_err(|error| PathError::Expression { axis, error })
        };
        let axes = [parse('x', x)?, parse('y', y)?, parse('z', z)?];
        let waves = Box::new(axes.each_ref().map(Wave::of));
        Ok(Self::Expressions { moving: axes.iter().any(Expression::uses_time), waves, axes })
    }

    pub fn is_moving(&self) -> bool {
        matches!(self, Self::Expressions { moving: true, .. })
    }

    /// About how much work one point is.
    pub fn operations(&self) -> usize {
        match self {
            Self::Expressions { axes, .. } => axes.iter().map(Expression::operations).sum(),
            Self::Pieces(_) => 1,
        }
    }

    /// The series of c in s, at a fixed time.
    pub fn series<const N: usize>(&self, s: f64, t: f64) -> VectorJet<N> {
        match self {
            Self::Expressions { axes, waves, .. } => {
                let mut series = VectorJet::default();
                for ((series, axis), wave) in series.0.iter_mut().zip(axes).zip(&**waves) {
                    *series = match wave {
                        Some(wave) => wave.series(s),
                        None => axis.evaluate(&Jet::variable(s), &Jet::constant(t)),
                    };
                }
                series
            }
            Self::Pieces(pieces) => pieces.series(s),
        }
    }

    pub fn point(&self, s: f64, t: f64) -> Vector {
        self.series::<1>(s, t).value()
    }

    /// c and ∂c/∂s, or why the law could not fly there.
    pub fn checked(&self, s: f64, t: f64) -> Result<[Vector; 2], PathError> {
        let derivatives = self.series::<5>(s, t).derivatives();
        if !derivatives.iter().flatten().all(|value| value.is_finite()) {
            return Err(PathError::NotFinite { s, t });
        }
        if !within_reach(&derivatives[0]) {
            return Err(PathError::OutOfReach { s, t });
        }
        Ok([derivatives[0], derivatives[1]])
    }

    pub fn jets(&self, s: Jet<4>, t: Jet<4>) -> CurveJets {
        if let Self::Expressions { axes, moving: true, .. } = self {
            let (s, t) = (Partials::parameter(s), Partials::time(t));
            let axes = axes.each_ref().map(|axis| axis.evaluate(&s, &t));
            return CurveJets {
                point: VectorJet(axes.map(|axis| axis.value)),
                tangent: VectorJet(axes.map(|axis| axis.by_s)),
                drift: VectorJet(axes.map(|axis| axis.by_t)),
            };
        }
        let series = self.series::<5>(s.value(), t.value());
        let is_plain = s == Jet::variable(s.value());
        let along = |series: VectorJet<5>| {
            if is_plain { series.resize() } else { series.resize().along(s) }
        };
        CurveJets {
            point: along(series),
            tangent: along(series.rate()),
            drift: VectorJet::default(),
        }
    }

    /// Values of s that span `domain`, close enough that no whole feature is likely to hide
    /// between two of them.
    pub fn seeds(&self, (from, to): (f64, f64)) -> Vec<f64> {
        const INTERVALS: usize = 61; // prime, so that a periodic curve does not alias
        match self {
            Self::Pieces(pieces) => pieces.knots().to_vec(),
            Self::Expressions { .. } => (0..INTERVALS)
                .map(|index| from + (to - from) * index as f64 / INTERVALS as f64)
                .chain([to])
                .collect(),
        }
    }
}
