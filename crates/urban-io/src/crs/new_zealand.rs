//! The New Zealand Map Grid, which no library here has. It is defined by two polynomials.

use urban_core::Position;

const RADIUS: f64 = 6_378_388.0;
const ORIGIN: Position = Position { x: 173.0, y: -41.0 };
/// Latitudes are counted in 100,000 seconds of arc.
const UNITS_IN_DEGREE: f64 = 0.036;
/// From latitude to isometric latitude.
const ISOMETRIC: [Complex; 10] = [
    [0.639_917_507_3, 0.0],
    [-0.135_879_761_3, 0.0],
    [0.063_294_409, 0.0],
    [-0.025_268_53, 0.0],
    [0.011_787_9, 0.0],
    [-0.005_516_1, 0.0],
    [0.002_690_6, 0.0],
    [-0.001_333, 0.0],
    [0.000_67, 0.0],
    [-0.000_34, 0.0],
];
/// From isometric latitude and longitude to northing and easting.
const CONFORMAL: [Complex; 6] = [
    [0.755_785_322_8, 0.0],
    [0.249_204_646, 0.003_371_507],
    [-0.001_541_739, 0.041_058_56],
    [-0.101_629_07, 0.017_276_09],
    [-0.266_234_89, -0.362_492_18],
    [-0.687_098_3, -1.165_196_7],
];

/// The real and the imaginary part.
type Complex = [f64; 2];

/// Metres east and north of the origin.
pub(super) fn flatten(degrees: Position) -> Position {
    let ([isometric, _], _) = evaluate(&ISOMETRIC, [(degrees.y - ORIGIN.y) * UNITS_IN_DEGREE, 0.0]);
    let east = (degrees.x - ORIGIN.x + 180.0).rem_euclid(360.0) - 180.0;
    let ([north, east], _) = evaluate(&CONFORMAL, [isometric, east.to_radians()]);
    Position::new(RADIUS * east, RADIUS * north)
}

pub(super) fn unflatten(metres: Position) -> Option<Position> {
    let [isometric, east] = solve(&CONFORMAL, [metres.y / RADIUS, metres.x / RADIUS])?;
    let [north, _] = solve(&ISOMETRIC, [isometric, 0.0])?;
    Some(Position::new(ORIGIN.x + east.to_degrees(), ORIGIN.y + north / UNITS_IN_DEGREE))
}

fn times_plus([a, b]: Complex, [c, d]: Complex, [e, f]: Complex) -> Complex {
    [a * c - b * d + e, a * d + b * c + f]
}

/// The value and the slope of a polynomial that has no constant term.
fn evaluate(coefficients: &[Complex], at: Complex) -> (Complex, Complex) {
    let terms = coefficients.iter().rev().chain([&[0.0; 2]]);
    terms.fold(([0.0; 2], [0.0; 2]), |(value, slope), &term| {
        (times_plus(value, at, term), times_plus(slope, at, value))
    })
}

/// Where the polynomial has this value, by Newton's method.
fn solve(coefficients: &[Complex], wanted: Complex) -> Option<Complex> {
    let mut at = wanted;
    for _ in 0..20 {
        let (value, [a, b]) = evaluate(coefficients, at);
        let (miss, norm) = ([wanted[0] - value[0], wanted[1] - value[1]], a * a + b * b);
        at = times_plus(miss, [a / norm, -b / norm], at);
        if miss[0].hypot(miss[1]) < 1e-12 {
            return Some(at);
        }
    }
    None
}
