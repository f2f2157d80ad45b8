use rand::RngExt;
use urban_core::support::check;
use urban_core::{Crs, Error, Frame, Position, Result, Seed, Shape, Transform, Unit};

const MOST_WINDOWS: usize = 100_000_000;

/// Square windows over a city, as frames to rasterise its buildings on.
///
/// ```
/// use urban_core::Position;
/// use urban_morph::DistrictWindows;
///
/// let windows = DistrictWindows::over(Position::new(0.0, 0.0), Position::new(2000.0, 1200.0), None)?;
/// assert_eq!(windows.tiles()?.count(), 4 * 3);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DistrictWindows {
    south_west: Position,
    north_east: Position,
    crs: Option<Crs>,
    side: f64,
    shape: Shape,
}

urban_core::checked_deserialize!(DistrictWindows {
    south_west: Position,
    north_east: Position,
    crs: Option<Crs>,
    side: f64,
    shape: Shape,
});

impl DistrictWindows {
    /// The paper's windows, 500 m and 50 cells a side, over a rectangle in a metric system.
    ///
    /// # Errors
    /// If the corners are not finite, or not in that order, or the system is not in metres.
    pub fn over(south_west: Position, north_east: Position, crs: Option<Crs>) -> Result<Self> {
        if let Some(crs) = crs.as_ref().filter(|crs| crs.unit() != Unit::Metres(1.0)) {
            return Err(Error::NoGroundDistances {
                reason: format!("the coordinates of {crs} are not metres"),
            });
        }
        check::non_negative("the width of the area", north_east.x - south_west.x)?;
        check::non_negative("the height of the area", north_east.y - south_west.y)?;
        Ok(Self { south_west, north_east, crs, side: 500.0, shape: Shape::square(50)? })
    }

    /// Sets a window's side, in metres and in cells.
    ///
    /// # Errors
    /// If `metres` is not from 1 to a million, or `cells` makes no [`Shape`].
    pub fn with_size(self, metres: f64, cells: usize) -> Result<Self> {
        Ok(Self {
            side: check::within("the window's side", metres, 1.0..=1e6)?,
            shape: Shape::square(cells)?,
            ..self
        })
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        let [rows, cols] = self.shape.dim();
        check::count("the columns of a square window", cols, rows..=rows)?;
        Self::over(self.south_west, self.north_east, self.crs)?.with_size(self.side, rows)
    }

    /// Windows side by side that cover the area, row by row from its north-west corner. The last
    /// row and column overhang it.
    ///
    /// # Errors
    /// If they would be over 100 million.
    pub fn tiles(&self) -> Result<impl Iterator<Item = Frame> + '_> {
        let count = |metres: f64| (metres / self.side).ceil().max(1.0) as usize;
        let (rows, cols) = (
            count(self.north_east.y - self.south_west.y),
            count(self.north_east.x - self.south_west.x),
        );
        check::count("the number of windows", rows.saturating_mul(cols), 1..=MOST_WINDOWS)?;
        Ok(Shape::new(rows, cols)?.cells().map(|tile| {
            self.frame(
                self.south_west.x + tile.col as f64 * self.side,
                self.north_east.y - tile.row as f64 * self.side,
            )
        }))
    }

    /// `count` windows centred on points drawn evenly from the area. They may overlap.
    ///
    /// # Errors
    /// If `count` is over 100 million.
    pub fn sample(&self, count: usize, seed: Seed) -> Result<impl Iterator<Item = Frame> + '_> {
        let mut stream = seed.stream();
        Ok((0..check::count("the number of windows", count, 0..=MOST_WINDOWS)?).map(move |_| {
            let mut between = |low: f64, high: f64| low + stream.random::<f64>() * (high - low);
            let (x, y) = (
                between(self.south_west.x, self.north_east.x),
                between(self.south_west.y, self.north_east.y),
            );
            self.frame(x - self.side / 2.0, y + self.side / 2.0)
        }))
    }

    fn frame(&self, west: f64, north: f64) -> Frame {
        let cell = self.side / self.shape.cols() as f64;
        let transform = Transform::north_up(Position::new(west, north), cell, cell)
            .expect("the corner and the side are finite");
        Frame::new(self.shape, transform, self.crs.clone())
    }
}
