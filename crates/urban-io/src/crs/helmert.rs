//! Helmert shifts, which move, turn and scale the Earth about its centre.

use std::array::from_fn;

use proj_core::Ellipsoid;
use urban_core::Position;

/// Metres from the centre of the Earth, towards 0° E, 90° E and the north pole.
type InSpace = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Helmert {
    pub(super) translation: InSpace,
    pub(super) matrix: [[f64; 3]; 3],
}

impl Helmert {
    pub(super) const NONE: Self =
        Self { translation: [0.0; 3], matrix: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

    /// From metres, seconds of arc that turn the position, and parts in a million.
    pub(super) fn new([x, y, z, about_x, about_y, about_z, growth]: [f64; 7]) -> Self {
        let [a, b, c] = [about_x, about_y, about_z].map(|seconds| (seconds / 3600.0).to_radians());
        let matrix = [[1.0, -c, b], [c, 1.0, -a], [-b, a, 1.0]];
        let scale = 1.0 + growth * 1e-6;
        Self { translation: [x, y, z], matrix: matrix.map(|row| row.map(|cell| cell * scale)) }
    }

    pub(super) fn apply(&self, point: InSpace) -> InSpace {
        from_fn(|row| {
            let [a, b, c] = self.matrix[row];
            self.translation[row] + a * point[0] + b * point[1] + c * point[2]
        })
    }

    pub(super) fn then(&self, next: &Self) -> Self {
        let cell = |row: usize, col: usize| {
            (0..3).map(|at| next.matrix[row][at] * self.matrix[at][col]).sum()
        };
        Self {
            translation: next.apply(self.translation),
            matrix: from_fn(|row| from_fn(|col| cell(row, col))),
        }
    }

    pub(super) fn inverse(&self) -> Self {
        let at = |row: usize, col: usize| self.matrix[row % 3][col % 3];
        let cofactor = |row, col| {
            at(row + 1, col + 1) * at(row + 2, col + 2)
                - at(row + 1, col + 2) * at(row + 2, col + 1)
        };
        let determinant: f64 = (0..3).map(|col| at(0, col) * cofactor(0, col)).sum();
        let matrix = from_fn(|row| from_fn(|col| cofactor(col, row) / determinant));
        let translation =
            Self { matrix, ..Self::NONE }.apply(self.translation.map(|metres| -metres));
        Self { translation, matrix }
    }
}

/// The point on the surface of `ellipsoid` at this longitude and latitude.
pub(super) fn in_space(ellipsoid: &Ellipsoid, degrees: Position) -> InSpace {
    let ((east, ahead), (sine, cosine)) =
        (degrees.x.to_radians().sin_cos(), degrees.y.to_radians().sin_cos());
    let squared = ellipsoid.e2();
    let normal = ellipsoid.semi_major_axis() / (1.0 - squared * sine * sine).sqrt();
    [normal * cosine * ahead, normal * cosine * east, normal * (1.0 - squared) * sine]
}

/// The longitude and latitude of a point near the surface of `ellipsoid`, by Bowring's formula.
pub(super) fn on_surface(ellipsoid: &Ellipsoid, [x, y, z]: InSpace) -> Position {
    let (major, minor, from_axis) =
        (ellipsoid.semi_major_axis(), ellipsoid.b(), (x * x + y * y).sqrt());
    let (up, out) = (z * major, from_axis * minor);
    let length = (up * up + out * out).sqrt();
    let north = z + ellipsoid.ep2() * minor * (up / length).powi(3);
    let outward = from_axis - ellipsoid.e2() * major * (out / length).powi(3);
    Position::new(y.atan2(x).to_degrees(), north.atan2(outward).to_degrees())
}
