//! A city in the spirit of the paper's figure 6, whose coefficients it does not give. These were
//! set by eye.

use std::f64::consts::TAU;

use rand::RngExt;
use urban_core::{Cell, Colour, Frame, Grid, Seed};

use super::{LandUse, Landscape, Scenario};
use crate::Result;

const OPEN: u8 = 0;
const HOUSING: u8 = 1;
const BUSINESS: u8 = 2;
const COMMERCE: u8 = 3;
const INDUSTRY: u8 = 4;
const HIGHWAY: u8 = 5;
const WATER: u8 = 6;
const WAVES: usize = 24;

impl Scenario {
    /// Housing (code 1), a business district (2), commerce (3) and industry (4), on open land (0)
    /// with highways (5), water (6) and a layer called `slope`, in per cent.
    ///
    /// Its 20,000 cells suit a [`Landscape::valley`] of 300 × 300.
    pub fn city() -> Self {
        city().expect("the preset's values are in range")
    }
}

fn city() -> Result<Scenario> {
    let housing = LandUse::growing("housing", HOUSING, 15_500)
        .with_colour(Colour::new(0xf0, 0x9b, 0x3c))
        .with_isolation(0.004)?
        .with_inhibition("housing", [-0.25, -1.5, 2.5, 1.0, -3.0])?
        .with_inhibition("business", [0.3, 0.0, 0.0, -10.0, -150.0])?
        .with_inhibition("commerce", [0.0, -2.0, -15.0])?
        .with_inhibition("industry", [1.5, 25.0, 8.0])?
        .with_inhibition("highway", [1.0, 5.0, -10.0, -20.0])?
        .with_inhibition("water", [0.3, -2.0])?
        .with_suitability("slope", 0.25)?;
    let business = LandUse::growing("business", BUSINESS, 700)
        .with_colour(Colour::new(0x8a, 0x8d, 0x93))
        .with_inhibition("business", [-0.6, -12.0, -40.0, -100.0])?
        .with_inhibition("highway", [0.0, -3.0, -20.0])?
        .with_suitability("slope", 0.1)?;
    let commerce = LandUse::growing("commerce", COMMERCE, 1_600)
        .with_colour(Colour::new(0x2f, 0x62, 0xc9))
        .with_isolation(0.002)?
        .with_inhibition("commerce", [-0.9, -2.0, 45.0, 20.0])?
        .with_inhibition("housing", [0.1, -1.0, -7.0, -3.0])?
        .with_inhibition("business", [0.0, -4.0, -10.0])?
        .with_inhibition("highway", [-0.3, -14.0])?
        .with_suitability("slope", 0.3)?;
    let industry = LandUse::growing("industry", INDUSTRY, 2_200)
        .with_colour(Colour::new(0x26, 0x24, 0x2b))
        .with_isolation(0.002)?
        .with_inhibition("industry", [-0.9, -4.0, 6.0, 25.0])?
        .with_inhibition("housing", [0.5, 6.0, 2.0, -3.0, -6.0])?
        .with_inhibition("business", [1.0, 20.0, 60.0, 20.0, -100.0])?
        .with_inhibition("highway", [0.0, -6.0, -45.0])?
        .with_inhibition("water", [0.0, -2.0, -10.0])?
        .with_suitability("slope", 0.6)?;
    let open = LandUse::open("open land", OPEN).with_colour(Colour::new(0xb5, 0xcf, 0x9e));
    let highway = LandUse::fixed("highway", HIGHWAY)
        .with_colour(Colour::new(0xff, 0xff, 0xff))
        .with_edge(true)?;
    let water = LandUse::fixed("water", WATER).with_colour(Colour::new(0x8f, 0xc6, 0xe6));
    Scenario::new(1.0, [open, housing, business, commerce, industry, highway, water])
}

/// One plane wave of the terrain, over the unit square.
struct Wave {
    down: f64,
    across: f64,
    phase: f64,
}

impl Landscape {
    /// A made-up site for [`Scenario::city`]: a river between hills, two highways that cross near
    /// it, and the first few offices at the crossing.
    pub fn valley(frame: impl Into<Frame>, seed: Seed) -> Self {
        let frame = frame.into();
        let shape = frame.shape();
        let mut stream = seed.stream();
        let waves: Vec<Wave> = (0..WAVES)
            .map(|index| {
                let ((sine, cosine), frequency) =
                    (stream.random_range(0.0..TAU).sin_cos(), TAU * (1.5 + 0.3 * index as f64));
                Wave {
                    down: frequency * sine,
                    across: frequency * cosine,
                    phase: stream.random_range(0.0..TAU),
                }
            })
            .collect();
        let (rows, cols) = (shape.rows() as f64, shape.cols() as f64);
        // Both in cells, from the middle of the map.
        let (y, x) =
            (|cell: Cell| cell.row as f64 - rows / 2.0, |cell: Cell| cell.col as f64 - cols / 2.0);
        let from_river = |cell: Cell| {
            x(cell)
                - 0.35 * y(cell)
                - cols * (0.11 + 0.04 * (2.3 * TAU * y(cell) / rows + waves[0].phase).sin())
        };

        let code = |cell: Cell| {
            let (x, y) = (x(cell), y(cell));
            if (y - 0.06 * rows * (TAU * x / cols).sin()).abs() < 0.7
                || (x + 0.05 * cols * (TAU * y / rows).sin()).abs() < 0.7
            {
                HIGHWAY
            } else if from_river(cell).abs() < 0.008 * cols {
                WATER
            } else if x.hypot(y) < 4.0 {
                BUSINESS
            } else {
                OPEN
            }
        };
        let slope = |cell: Cell| {
            let (x, y) = (x(cell) / cols, y(cell) / rows);
            let relief = waves
                .iter()
                .map(|wave| (wave.down * y + wave.across * x + wave.phase).sin())
                .sum::<f64>()
                / (WAVES as f64 / 2.0).sqrt();
            (30.0 * (from_river(cell) / cols).abs() * (0.6 + 0.6 * relief)).max(0.0)
        };
        Self::new(Grid::from_fn(&frame, code))
            .with_layer("slope", Grid::from_fn(&frame, slope))
            .expect("both grids have one frame")
    }
}
