use geo::{BoundingRect, Coord, Intersects};
use urban_core::{BuiltMap, Cell, Generator, Parameter, Seed, Shape, Tunable, check};
use urban_streets::GridPlan;

use crate::{Era, Fabric, Preset, Result, Site, Siting, TownGrowth};

/// The side of a cell in metres, as in the district paper.
const CELL: f64 = 10.0;

/// A generator of districts: the middle of a grown town, in cells of 10 m. A cell is built if its
/// centre lies in a building.
///
/// It can be swept and scored beside the generators of `urban-morph`. The parameters that a sweep
/// varies are set in every era of the model.
///
/// ```
/// use urban_town::urban_core::{Generator, Shape};
/// use urban_town::{Preset, Seed, TownDistrict, TownGrowth};
///
/// let generator = TownDistrict::new(TownGrowth::preset(Preset::Grid), 1.5)?;
/// let district = generator.generate(Shape::square(30)?, Seed::new(1))?;
/// assert!(district.built_count() > 200);
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TownDistrict {
    model: TownGrowth,
    extent: f64,
}

urban_core::checked_deserialize!(TownDistrict { model: TownGrowth, extent: f64 });

impl TownDistrict {
    /// Districts from towns whose area is roughly `extent` times the district's. At 2 the town fills
    /// the district, and at 0.2 it is a village in its middle.
    ///
    /// # Errors
    /// If `extent` is not from 0.01 to 100.
    pub fn new(model: TownGrowth, extent: f64) -> Result<Self> {
        Self { model, extent }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::within("extent", self.extent, 0.01..=100.0)?;
        Ok(self)
    }

    /// The model of the towns.
    pub fn model(&self) -> &TownGrowth {
        &self.model
    }

    /// The area of a town over that of the district.
    pub fn extent(&self) -> f64 {
        self.extent
    }
}

impl Default for TownDistrict {
    /// A [medieval](Preset::Medieval) town with an extent of 2.
    fn default() -> Self {
        Self { model: TownGrowth::preset(Preset::Medieval), extent: 2.0 }
    }
}

impl Generator for TownDistrict {
    fn generate(&self, shape: Shape, seed: Seed) -> urban_core::Result<BuiltMap> {
        let land = self.extent * shape.cell_count() as f64 * CELL * CELL;
        let buildings = (land / self.model.land_a_building()).ceil() as usize;
        let town = self.model.grow(&Site::open(), buildings, seed)?;

        let [rows, cols] = shape.dim().map(|cells| cells as f64);
        let first = Coord { x: 1.0 - cols, y: 1.0 - rows } * CELL / 2.0;
        let span = |from: f64, to: f64, cells: f64| {
            (from / CELL).ceil() as usize..(to / CELL + 1.0).min(cells) as usize
        };
        let mut built = vec![false; shape.cell_count()];
        for footprint in town.buildings().iter().map(|it| &it.footprint) {
            let Some(bounds) = footprint.bounding_rect() else { continue };
            let (low, high) = (bounds.min() - first, bounds.max() - first);
            for row in span(low.y, high.y, rows) {
                for col in span(low.x, high.x, cols) {
                    let centre = first + Coord { x: col as f64, y: row as f64 } * CELL;
                    built[row * shape.cols() + col] |= footprint.intersects(&centre);
                }
            }
        }
        // Rows run from the north.
        let is_built = |it: Cell| built[(shape.rows() - 1 - it.row) * shape.cols() + it.col];
        BuiltMap::from_grid(&urban_core::Grid::from_fn(shape, is_built))
    }
}

impl Tunable for TownDistrict {
    fn parameters(&self) -> Vec<Parameter> {
        let (Era { streets, fabric, .. }, siting) = (self.model.eras[0], self.model.siting);
        let metres = |name, value, range| Parameter::logarithmic(name, value, range).in_unit("m");
        vec![
            Parameter::linear("extent", self.extent, 0.2..=2.5),
            metres("rejection_radius", streets.rejection_radius(), 20.0..=90.0),
            Parameter::linear("planning", streets.planning(), 0.0..=1.0),
            metres("frontage", fabric.frontage, 8.0..=70.0),
            metres("building_depth", fabric.building_depth, 10.0..=60.0),
            Parameter::linear("detached_share", fabric.detached_share, 0.0..=1.0),
            Parameter::linear("vacancy", siting.vacancy, 0.0..=0.7),
            // A table of runs has the indicator `density` too.
            Parameter::linear("density_pull", siting.density, 0.0..=1.0),
        ]
    }

    fn with_values(&self, values: &[f64]) -> urban_core::Result<Self> {
        let [extent, radius, planning, frontage, building_depth, detached_share, vacancy, density] =
            check::values(values)?;
        let tuned = |era: &Era| -> Result<Era> {
            let streets = era.streets.with_rejection_radius(radius)?.with_planning(planning)?;
            let lot_depth = era.fabric.lot_depth.max(building_depth);
            let fabric =
                Fabric { frontage, lot_depth, building_depth, detached_share, ..era.fabric };
            // The default plan has blocks in proportion to the radius.
            let streets = streets.with_plan(GridPlan::new());
            Era { streets, fabric: fabric.checked()?, ..*era }.checked()
        };
        let model = TownGrowth {
            siting: Siting { vacancy, density, ..self.model.siting }.checked()?,
            eras: self.model.eras.iter().map(tuned).collect::<Result<_>>()?,
        };
        Ok(Self::new(model, extent)?)
    }
}
