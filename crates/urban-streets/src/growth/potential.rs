use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use geo::{Coord, Line};
use rstar::RTree;

use crate::Network;
use crate::geometry::{
    Indexed, checked, cross, distance, distance_to_line, dot, indexed, length, line_of, point_along,
};

/// A group of streets is summed as one when it is this many times further away than it is wide.
const FAR: f64 = 3.0;
/// The same for a rough sum, and a share that is well above the error of one.
const ROUGHLY_FAR: f64 = 1.5;
const ROUGH_MARGIN: f64 = 0.06;
const LEAF_SEGMENTS: usize = 16;
/// Up to this many segments every one is summed exactly.
const EXACT_SEGMENTS: usize = 256;
const HARMONICS: usize = 4;

/// The cosine series, in 4ψ, of (|cos ψ| + |sin ψ|)^(−1/2): how the integrand depends on the angle
/// between a street and the line of sight.
static SERIES: LazyLock<[f64; HARMONICS + 1]> = LazyLock::new(|| {
    const POINTS: usize = 1000;
    std::array::from_fn(|harmonic| {
        let angles = (0..POINTS).map(|point| (point as f64 + 0.5) / POINTS as f64 * FRAC_PI_2);
        let sum: f64 = angles
            .map(|angle| (4.0 * harmonic as f64 * angle).cos() / (angle.cos() + angle.sin()).sqrt())
            .sum();
        sum / POINTS as f64 * if harmonic == 0 { 1.0 } else { 2.0 }
    })
});

/// How much a settler of [`StreetGrowth`](crate::StreetGrowth) dislikes each place around a
/// network.
///
/// Settlers want to be near many streets, but not right beside one. The potential is therefore
/// positive within the [rejection radius](crate::Rules::with_rejection_radius) λ₀ of a street,
/// lowest at 2 to 4 times that distance, and fades further out.
///
/// Exactly, P = (√λ₀/d − 1/√d) · ∫ dμ / √(|u| + |v|) (eq. 16), where d is the distance to the
/// nearest street. The integral runs along all the streets, and u and v are the place's offsets
/// along and across each. The paper's β only scales P and cannot move a minimum, so it is 1 here.
///
/// Near segments are integrated in closed form. In a network of N segments, if N is above 256, far
/// groups are summed from their length, centroid and directions, in O(log N) time. The error is
/// under 1% around a town, and 3% in line with a lone straight street.
///
/// ```
/// use urban_streets::{Network, Potential};
///
/// let potential = Potential::of(&Network::single_street(20.0)?);
/// assert!(potential.at([0.0, 5.0].into(), 10.0) > Some(0.0));
/// assert!(potential.at([0.0, 20.0].into(), 10.0) < Some(0.0));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Potential {
    index: RTree<Indexed<()>>,
    mass: Mass,
}

impl Potential {
    /// The potential around `network`.
    pub fn of(network: &Network) -> Self {
        let index =
            RTree::bulk_load(network.segments().map(|segment| indexed(segment.line, ())).collect());
        Self { index, mass: Mass::new(network.segments().map(|segment| segment.line).collect()) }
    }

    /// P at `place`; `None` on a street, for an empty network, and for arguments that are no place
    /// or no radius.
    pub fn at(&self, place: Coord, rejection_radius: f64) -> Option<f64> {
        let nearest = self.index.nearest_neighbor(checked(place, 0).ok()?.into())?;
        let potential = self.mass.potential(
            place,
            distance_to_line(place, line_of(nearest)),
            rejection_radius,
            FAR,
        );
        (rejection_radius > 0.0 && potential.is_finite()).then_some(potential)
    }
}

/// The integral of eq. 16, over streets that are only ever added to.
#[derive(Clone, Debug)]
pub(super) struct Mass {
    root: Group,
    count: usize,
    /// A growing town unbalances the tree, so it is made anew when it reaches this size.
    rebuild_at: usize,
}

impl Mass {
    pub(super) fn new(lines: Vec<Line>) -> Self {
        let count = lines.len();
        Self { root: Group::new(lines), count, rebuild_at: EXACT_SEGMENTS.max(count + count / 4) }
    }

    pub(super) fn add(&mut self, line: Line) {
        self.root.add(line, &Moments::of(line));
        self.count += 1;
        if self.count >= self.rebuild_at {
            let mut lines = Vec::with_capacity(self.count);
            self.root.gather(&mut lines);
            *self = Self::new(lines);
        }
    }

    /// Sorts `places`, which lie outside the rejection radius, by rising potential. A rough sum
    /// settles the order unless others come near the best; those are then summed in full.
    pub(super) fn rank(
        &self,
        places: &mut [Coord],
        to_nearest: impl Fn(Coord) -> f64,
        rejection_radius: f64,
    ) {
        let rate = |place: Coord, far: f64| Rated {
            place,
            potential: self.potential(place, to_nearest(place), rejection_radius, far),
        };
        let sort = |rated: &mut [Rated]| rated.sort_by(|a, b| a.potential.total_cmp(&b.potential));
        let mut rated: Vec<Rated> = places.iter().map(|&place| rate(place, ROUGHLY_FAR)).collect();
        sort(&mut rated);
        let close = rated
            .partition_point(|other| other.potential <= rated[0].potential * (1.0 - ROUGH_MARGIN));
        if close > 1 {
            rated[..close].iter_mut().for_each(|rated| *rated = rate(rated.place, FAR));
            sort(&mut rated[..close]);
        }
        places.iter_mut().zip(rated).for_each(|(place, rated)| *place = rated.place);
    }

    fn potential(&self, place: Coord, to_nearest: f64, rejection_radius: f64, far: f64) -> f64 {
        let far = if self.count <= EXACT_SEGMENTS { f64::INFINITY } else { far };
        (rejection_radius.sqrt() / to_nearest - 1.0 / to_nearest.sqrt())
            * self.root.integral(place, far)
    }
}

struct Rated {
    place: Coord,
    potential: f64,
}

#[derive(Clone, Debug)]
struct Group {
    moments: Moments,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Lines(Vec<Line>),
    Halves(Box<[Group; 2]>),
}

impl Group {
    fn new(mut lines: Vec<Line>) -> Self {
        if lines.len() <= LEAF_SEGMENTS {
            let moments = lines.iter().map(|&line| Moments::of(line)).reduce(|a, b| a.joined(&b));
            return Self { moments: moments.unwrap_or_default(), content: Content::Lines(lines) };
        }
        let spread = |along: fn(&Line) -> f64| {
            lines.iter().map(along).fold(f64::MIN, f64::max)
                - lines.iter().map(along).fold(f64::MAX, f64::min)
        };
        let axes: [fn(&Line) -> f64; 2] =
            [|line| line.start.x + line.end.x, |line| line.start.y + line.end.y];
        let along = axes[usize::from(spread(axes[1]) > spread(axes[0]))];
        let middle = lines.len() / 2;
        lines.select_nth_unstable_by(middle, |a, b| along(a).total_cmp(&along(b)));
        let halves = [Self::new(lines.split_off(middle)), Self::new(lines)];
        Self {
            moments: halves[0].moments.joined(&halves[1].moments),
            content: Content::Halves(Box::new(halves)),
        }
    }

    fn add(&mut self, line: Line, moments: &Moments) {
        self.moments = self.moments.joined(moments);
        match &mut self.content {
            Content::Halves(halves) => {
                let gap = |half: &Self| distance(half.moments.centroid, moments.centroid);
                halves[usize::from(gap(&halves[1]) < gap(&halves[0]))].add(line, moments);
            }
            Content::Lines(lines) => {
                lines.push(line);
                if lines.len() > LEAF_SEGMENTS {
                    *self = Self::new(std::mem::take(lines));
                }
            }
        }
    }

    fn gather(&self, into: &mut Vec<Line>) {
        match &self.content {
            Content::Lines(lines) => into.extend(lines),
            Content::Halves(halves) => halves.iter().for_each(|half| half.gather(into)),
        }
    }

    fn integral(&self, place: Coord, far: f64) -> f64 {
        let sight = self.moments.centroid - place;
        let squared = dot(sight, sight);
        if squared > (far * self.moments.radius).powi(2) {
            return self.moments.seen_along(sight, squared);
        }
        match &self.content {
            Content::Lines(lines) => lines.iter().map(|&line| exact_integral(line, place)).sum(),
            Content::Halves(halves) => {
                halves[0].integral(place, far) + halves[1].integral(place, far)
            }
        }
    }
}

fn exact_integral(line: Line, place: Coord) -> f64 {
    let (metres, offset) = (length(line), line.start - place);
    let (first, across) =
        (dot(offset, line.delta()) / metres, cross(offset, line.delta()).abs() / metres);
    let primitive =
        |along: f64| (2.0 * ((along.abs() + across).sqrt() - across.sqrt())).copysign(along);
    primitive(first + metres) - primitive(first)
}

/// What a group of streets looks like from afar.
#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    length: f64,
    centroid: Coord,
    /// The corners of the bounding box.
    low: Coord,
    high: Coord,
    /// From the centroid to the furthest corner.
    radius: f64,
    /// Σ length × (cos 4kθ, sin 4kθ), from k = 1.
    directions: [Coord; HARMONICS],
}

impl Moments {
    fn of(line: Line) -> Self {
        let (length, bounds) = (length(line), geo::Rect::new(line.start, line.end));
        let directions = harmonics(line.delta(), length * length).map(|harmonic| harmonic * length);
        Self {
            length,
            centroid: point_along(line, 0.5),
            low: bounds.min(),
            high: bounds.max(),
            radius: length / 2.0,
            directions,
        }
    }

    fn joined(&self, other: &Self) -> Self {
        let length = self.length + other.length;
        let centroid = self.centroid + (other.centroid - self.centroid) * (other.length / length);
        let low = Coord { x: self.low.x.min(other.low.x), y: self.low.y.min(other.low.y) };
        let high = Coord { x: self.high.x.max(other.high.x), y: self.high.y.max(other.high.y) };
        let corner = Coord {
            x: (centroid.x - low.x).max(high.x - centroid.x),
            y: (centroid.y - low.y).max(high.y - centroid.y),
        };
        let directions = std::array::from_fn(|k| self.directions[k] + other.directions[k]);
        Self { length, centroid, low, high, radius: dot(corner, corner).sqrt(), directions }
    }

    fn seen_along(&self, sight: Coord, squared: f64) -> f64 {
        let (series, waves) = (&*SERIES, harmonics(sight, squared));
        let angular: f64 =
            (0..HARMONICS).map(|k| series[k + 1] * dot(waves[k], self.directions[k])).sum();
        (series[0] * self.length + angular) / squared.sqrt().sqrt()
    }
}

/// (cos 4kθ, sin 4kθ) from k = 1, for a vector at the angle θ whose length is √`squared`.
fn harmonics(vector: Coord, squared: f64) -> [Coord; HARMONICS] {
    let times = |a: Coord, b: Coord| Coord { x: a.x * b.x - a.y * b.y, y: a.x * b.y + a.y * b.x };
    let doubled = times(vector, vector) / squared;
    let (base, mut power) = (times(doubled, doubled), Coord { x: 1.0, y: 0.0 });
    std::array::from_fn(|_| {
        power = times(power, base);
        power
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::{Rules, Seed, StreetGrowth};

    #[test]
    fn the_rough_sum_is_well_within_its_margin() {
        let model = StreetGrowth::new(Rules::default().with_sprawl(0.1, 10.0).unwrap());
        let town = model.grow(&Network::single_street(20.0).unwrap(), 1500, Seed::new(1)).unwrap();
        let (mass, mut stream) = (Potential::of(town.last()).mass, Seed::new(1).stream());
        for _ in 0..300 {
            let place = Coord {
                x: stream.random_range(-1500.0..1500.0),
                y: stream.random_range(-1500.0..1500.0),
            };
            let ratio =
                mass.root.integral(place, ROUGHLY_FAR) / mass.root.integral(place, f64::INFINITY);
            assert!((ratio - 1.0).abs() < ROUGH_MARGIN / 2.0, "{ratio}");
        }
    }
}
