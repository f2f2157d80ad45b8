//! The true size of cells, measured on the WGS 84 ellipsoid.

use geo::Rect;
use urban_core::{CellSize, Crs, Frame, Position, Transform, Unit};

use super::projection::Projection;

/// The share by which a distance may be wrong and still count as true.
const TOLERANCE: f64 = 0.01;
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// The same grid, with the size that its cells have on the ground. The readers call this.
///
/// Cells are measured at the centre, the corners and the middle of each edge.
///
/// | Found | [`Frame::cell_size`] |
/// |---|---|
/// | The nominal size is true within 1% | The nominal size |
/// | Another size is, as for a town in degrees or Web Mercator | The size at the centre |
/// | The size varies by more, or the cells are skewed | An error that says so |
/// | Coordinates that look like degrees, but are not said to be, or the reverse | An error that says so |
/// | No system otherwise, or one that cannot be projected | The nominal size |
///
/// ```
/// use urban_core::{Frame, Position, Shape, Transform};
/// use urban_io::{measure_cells, parse_crs};
///
/// // At 60° N, Web Mercator doubles every length.
/// let transform = Transform::north_up(Position::new(0.0, 8_400_000.0), 100.0, 100.0)?;
/// let frame = Frame::new(Shape::square(50)?, transform, Some(parse_crs("EPSG:3857")?));
/// assert_eq!(measure_cells(frame).cell_size()?.width().round(), 50.0);
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn measure_cells(frame: Frame) -> Frame {
    if let Some(reason) = mislabelling(frame.crs(), frame.transform(), frame.shape().dim()) {
        return frame.without_cell_size(reason);
    }
    let Some(crs) = frame.crs() else { return frame };
    let Ok(to_degrees) = Projection::to_degrees(crs) else { return frame };
    let to_degrees = to_degrees.near(middle(&frame));
    let Some(cells) = sample_cells(&frame, &to_degrees) else {
        return frame.without_cell_size("it reaches beyond the range of its coordinate system");
    };
    let worst = |error: &dyn Fn(&GroundCell) -> f64| cells.iter().map(error).fold(0.0, f64::max);
    let error_of = |width: f64, height: f64| {
        worst(&|cell| (cell.width / width - 1.0).abs().max((cell.height / height - 1.0).abs()))
    };
    let (centre, skew) = (&cells[0], worst(&|cell| cell.cosine.abs()));
    let variation = error_of(centre.width, centre.height);

    // A skew changes the length of a diagonal by half its cosine.
    if skew / 2.0 > TOLERANCE {
        let degrees = skew.min(1.0).asin().to_degrees();
        frame.without_cell_size(&format!("its cells are skewed by {degrees:.0}° on the ground"))
    } else if frame.cell_size().is_ok_and(|size| error_of(size.width(), size.height()) <= TOLERANCE)
    {
        frame
    } else if variation > TOLERANCE {
        let percent = 100.0 * variation;
        frame.without_cell_size(&format!("its cells vary in size by {percent:.1}% across the map"))
    } else {
        match CellSize::new(centre.width, centre.height) {
            Ok(size) => frame.with_cell_size(size),
            Err(error) => frame.without_cell_size(&error.to_string()),
        }
    }
}

pub(crate) fn middle(frame: &Frame) -> Position {
    let [rows, cols] = frame.shape().dim();
    frame.transform().position(cols as f64 / 2.0, rows as f64 / 2.0)
}

/// Whether a unit of `crs` is a metre on the ground, in every direction and all over `bounds`.
pub(crate) fn is_true_to_scale(crs: &Crs, bounds: Rect) -> bool {
    let Ok(to_degrees) = Projection::to_degrees(crs) else { return false };
    let to_degrees = to_degrees.near(Position::new(bounds.center().x, bounds.center().y));
    let is_true = |x: f64, y: f64| {
        let transform = Transform::north_up(Position::new(x, y), 1.0, 1.0).ok();
        transform.and_then(|it| GroundCell::at(it, &to_degrees, 0.0, 0.0)).is_some_and(|cell| {
            let errors = [cell.width - 1.0, cell.height - 1.0, cell.cosine / 2.0];
            errors.iter().all(|error| error.abs() <= TOLERANCE)
        })
    };
    let stops = [bounds.min(), bounds.center(), bounds.max()];
    stops.iter().all(|across| stops.iter().all(|up| is_true(across.x, up.y)))
}

/// One cell on the ground, in metres.
pub(crate) struct GroundCell {
    width: f64,
    height: f64,
    /// Of the angle between the sides.
    cosine: f64,
}

impl GroundCell {
    /// The cell whose centre is `cols` and `rows` from the grid's first corner.
    pub(crate) fn at(
        transform: Transform,
        to_degrees: &Projection,
        cols: f64,
        rows: f64,
    ) -> Option<Self> {
        let point = |cols, rows| in_space(to_degrees.apply(transform.position(cols, rows))?);
        let side = |across: f64, down: f64| {
            let (from, to) =
                (point(cols - across, rows - down)?, point(cols + across, rows + down)?);
            Some([0, 1, 2].map(|axis| to[axis] - from[axis]))
        };
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let (across, down) = (side(0.5, 0.0)?, side(0.0, 0.5)?);
        let (width, height) = (dot(across, across).sqrt(), dot(down, down).sqrt());
        (width * height > 0.0).then(|| Self {
            width,
            height,
            cosine: dot(across, down) / (width * height),
        })
    }

    pub(crate) fn area(&self) -> f64 {
        self.width * self.height * (1.0 - self.cosine * self.cosine).sqrt()
    }
}

/// Nine cells, the central one first.
fn sample_cells(frame: &Frame, to_degrees: &Projection) -> Option<Vec<GroundCell>> {
    let stops = |count: usize| [count as f64 / 2.0, 0.5, count as f64 - 0.5];
    let (rows, cols) = (stops(frame.shape().rows()), stops(frame.shape().cols()));
    let along = |row| cols.map(|col| GroundCell::at(frame.transform(), to_degrees, col, row));
    rows.into_iter().flat_map(along).collect()
}

/// Earth-centred coordinates, which know no date line and no pole.
fn in_space(degrees: Position) -> Option<[f64; 3]> {
    let (longitude, latitude) = (degrees.x.to_radians(), degrees.y.to_radians());
    let normal = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2)).sqrt();
    let from_axis = normal * latitude.cos();
    let north = normal * (1.0 - ECCENTRICITY_SQUARED) * latitude.sin();
    (degrees.y.abs() < 90.001).then_some([
        from_axis * longitude.cos(),
        from_axis * longitude.sin(),
        north,
    ])
}

/// Why the coordinates of a grid of `rows` and `cols` cannot be in the unit that `crs` gives them.
pub(crate) fn mislabelling(
    crs: Option<&Crs>,
    transform: Transform,
    [rows, cols]: [usize; 2],
) -> Option<&'static str> {
    let corners = [transform.position(0.0, 0.0), transform.position(cols as f64, rows as f64)];
    let all_within = |x: f64, y: f64| corners.iter().all(|it| it.x.abs() <= x && it.y.abs() <= y);
    let [a, b, _, d, e, _] = transform.coefficients();
    // No town is mapped in cells under 10 cm, a few metres from the origin of its coordinates.
    let are_degrees = (a * e - b * d).abs().sqrt() < 0.1 && all_within(360.1, 90.1);
    match crs.map(Crs::unit) {
        None if are_degrees => {
            Some("it has no coordinate system, and its coordinates look like degrees")
        }
        Some(Unit::Metres(_)) if are_degrees => {
            Some("its coordinate system is a projected one, but its coordinates look like degrees")
        }
        // Maps of the world may overshoot the poles by a cell or two.
        Some(Unit::Degrees) if !all_within(1000.0, 360.0) => {
            Some("its coordinate system is in degrees, but its coordinates look like metres")
        }
        _ => None,
    }
}
