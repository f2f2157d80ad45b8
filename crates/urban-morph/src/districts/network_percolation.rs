use rand::RngExt;
use rand_distr::Exp1;
use urban_core::support::check;
use urban_core::{BuiltMap, Cell, Generator, Land, Parameter, Result, Seed, Shape, Tunable};

use super::canvas::{Canvas, whole};

/// Cells between the nodes of the street lattice.
const SPACING: usize = 5;

/// Streets first: links of a lattice open at random until its largest part has enough exits, and
/// all that is not a street of that part is built.
///
/// Nodes lie on every fifth row and column, and on the last. In each round every closed link opens
/// with probability p_P. The paper stops when the exits equal N_P; since a round can jump past
/// that, this stops at N_P or more. It takes O(n log n) time for n links, however small p_P is.
///
/// Source: Raimbault and Perret (2019).
///
/// ```
/// use urban_morph::{Generator, NetworkPercolation, Seed, Shape};
///
/// let district = NetworkPercolation::new(0.35, 5, 3.7)?.generate(Shape::square(50)?, Seed::new(1))?;
/// assert!(district.vacant_count() > 0);
/// assert!(NetworkPercolation::new(0.35, 41, 3.7)?.generate(Shape::square(50)?, Seed::new(1)).is_err());
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NetworkPercolation {
    probability: f64,
    exits: usize,
    street_width: f64,
}

urban_core::checked_deserialize!(NetworkPercolation {
    probability: f64,
    exits: usize,
    street_width: f64,
});

impl NetworkPercolation {
    /// Links open with `probability` (p_P) until `exits` (N_P) nodes on the edge are joined. Cells
    /// whose centres lie on a street of `street_width` cells (L_P) stay open, which makes streets
    /// of 1, 3, 5, … cells.
    ///
    /// # Errors
    /// If `probability` is not from 10⁻¹² to 1, `exits` is 0, or the width is not from 1 to 1,000.
    /// Generating fails if the edge has fewer nodes than `exits`: 40 at 50 × 50.
    pub fn new(probability: f64, exits: usize, street_width: f64) -> Result<Self> {
        Self { probability, exits, street_width }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::within("probability", self.probability, 1e-12..=1.0)?;
        check::at_least("exits", self.exits, 1)?;
        check::within("street_width", self.street_width, 1.0..=1000.0).map(|_| self)
    }

    /// The probability that a closed link opens in a round, p_P.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// The number of nodes on the edge that must be joined, N_P.
    pub fn exits(&self) -> usize {
        self.exits
    }

    /// The width of a street in cells, L_P.
    pub fn street_width(&self) -> f64 {
        self.street_width
    }

    /// The lattice's links, in the order in which they open.
    fn links(&self, lattice: Shape, seed: Seed) -> Vec<Link> {
        let (mut stream, rate) = (seed.stream(), -(-self.probability).ln_1p());
        let mut links = Vec::with_capacity(2 * lattice.cell_count());
        for (from, node) in lattice.cells().enumerate() {
            for to in [Cell::new(node.row, node.col + 1), Cell::new(node.row + 1, node.col)] {
                if let Some(to) = lattice.index_of(to) {
                    links.push(Link {
                        ends: [from, to],
                        round: (stream.sample::<f64, _>(Exp1) / rate) as u64,
                    });
                }
            }
        }
        links.sort_by_key(|link| link.round);
        links
    }
}

impl Default for NetworkPercolation {
    /// The fourth example of the paper's figure 4: p_P = 0.35, 5 exits, width 3.7.
    fn default() -> Self {
        Self { probability: 0.35, exits: 5, street_width: 3.7 }
    }
}

struct Link {
    ends: [usize; 2],
    round: u64,
}

/// A node; at the root of a part, with that part's counts.
#[derive(Clone, Copy)]
struct Node {
    parent: usize,
    size: usize,
    exits: usize,
}

/// Parts are joined by size, so the way to a root is short.
fn root(nodes: &[Node], mut node: usize) -> usize {
    while nodes[node].parent != node {
        node = nodes[node].parent;
    }
    node
}

impl Generator for NetworkPercolation {
    fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap> {
        let [rows, cols] = shape.dim().map(|cells| (cells - 1).div_ceil(SPACING) + 1);
        let lattice = Shape::new(rows, cols)?;
        let is_exit = |node: Cell| {
            node.row == 0 || node.col == 0 || node.row == rows - 1 || node.col == cols - 1
        };
        let mut nodes: Vec<Node> = lattice
            .cells()
            .enumerate()
            .map(|(parent, node)| Node { parent, size: 1, exits: is_exit(node).into() })
            .collect();
        check::count(
            "exits, for this shape,",
            self.exits,
            1..=nodes.iter().map(|node| node.exits).sum(),
        )?;

        let (links, mut opened, mut largest) = (self.links(lattice, seed), 0, 0);
        for round in links.chunk_by(|a, b| a.round == b.round) {
            for link in round {
                let mut roots = link.ends.map(|end| root(&nodes, end));
                roots.sort_by_key(|&root| nodes[root].size);
                let [small, large] = roots;
                if small != large {
                    nodes[small].parent = large;
                    nodes[large].size += nodes[small].size;
                    nodes[large].exits += nodes[small].exits;
                    largest = if nodes[large].size > nodes[largest].size { large } else { largest };
                }
            }
            opened += round.len();
            if nodes[largest].exits >= self.exits {
                break;
            }
        }

        let (mut canvas, half) =
            (Canvas::new(shape, Land::Built), (self.street_width / 2.0) as usize);
        let span = |from: usize, to: usize, cells: usize| {
            (from * SPACING).min(cells - 1).saturating_sub(half)
                ..(to * SPACING).min(cells - 1) + half + 1
        };
        for link in links[..opened].iter().filter(|link| root(&nodes, link.ends[0]) == largest) {
            let [from, to] = link.ends.map(|end| lattice.cell_at(end));
            canvas.paint(
                span(from.row, to.row, shape.rows()),
                span(from.col, to.col, shape.cols()),
                Land::Vacant,
            );
        }
        canvas.into_map()
    }
}

/// The range of exits suits maps of 42 × 42 cells or more; narrow it for smaller ones.
impl Tunable for NetworkPercolation {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::linear("probability", self.probability, 0.05..=1.0),
            Parameter::integer("exits", self.exits as f64, 1.0..=30.0),
            Parameter::linear("street_width", self.street_width, 1.0..=5.0).in_unit("cells"),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [probability, exits, street_width] = check::values(values)?;
        Self::new(probability, whole("exits", exits)?, street_width)
    }
}
