use crate::{Attitude, Vector, angle_of, body_axes, rotation_by};

#[test]
fn they_agree_with_the_general_formulas_from_no_turn_to_half_a_turn() {
    let axis = Vector::new(2.0, -3.0, 6.0) / 7.0;
    for size in [0.0, 1e-9, 1e-3, 0.05, 0.0998, 0.0999, 0.1001, 1.0, 3.1] {
        let (angle, exact) = (axis * size, Attitude::from_scaled_axis(axis * size));
        assert!((rotation_by(angle).coords - exact.coords).norm() < 4e-16, "{size}");
        for sign in [1.0, -1.0] {
            let same = Attitude::new_unchecked(exact.into_inner() * sign);
            assert!((angle_of(&same) - angle).norm() <= 1e-15 * size, "{size}");
        }
        for (index, found) in body_axes(&exact).iter().enumerate() {
            assert!((found - exact * Vector::ith(index, 1.0)).norm() < 1e-15, "{size}");
        }
    }
}
