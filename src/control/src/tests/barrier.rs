use crate::double::maths::barrier::{Approach, Tier};
use crate::{Ball, Jet, Vector, VectorJet};

#[test]
fn psi_and_the_look_ahead_follow_the_barriers_definition() {
    let derivatives = [[0.3, -0.1, 1.0], [0.9, 0.4, -0.2], [-2.0, 1.5, 0.7], [8.0, -11.0, 3.0]];
    let position = VectorJet::from_derivatives(derivatives.map(Vector::from));
    let ball = Ball { center: Vector::new(0.7, 0.1, 0.9), radius: 0.05 };
    let (velocity, distance) = (Vector::new(-0.3, 0.2, 0.1), 0.1);
    let tier = Tier { alpha: 6.0, margin: 0.0, weight: 1.0 };
    let approach = Approach::new(position, velocity, tier);

    let mut ahead =
        position.resize::<5>() - VectorJet::from_derivatives([Vector::zeros(), velocity]).resize();
    let offset = ahead - VectorJet::constant(ball.center);
    let radius = ball.radius + distance;
    let mut psi: Jet<5> = (offset.dot(offset) - radius * radius) * 0.5;
    for order in 0..=4 {
        assert!((approach.psi(order, &ball, distance) - psi.value()).abs() < 1e-14, "{order}");
        let found = approach.look_ahead(order, &Vector::zeros(), distance);
        assert!((found.point - ahead.value()).norm() < 1e-14, "{order}");
        let spread =
            (found.point - ball.center).norm_squared() - radius * radius - 2.0 * psi.value();
        let square = distance * distance + spread.max(0.0);
        assert!((found.reach * found.reach - square).abs() < 1e-14, "{order}");
        psi = psi + psi.rate() * (1.0 / tier.alpha);
        ahead = ahead + ahead.rate() * (1.0 / tier.alpha);
    }
}
