//! How lots are stored, and what is checked when they are read back.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use urban_core::support::check;
use urban_core::{Calibrate, Crs, Error, Grid, Result};

use super::cadastre::checked_bounds;
use super::growth::Period;
use super::{GrownLot, LandLots, Lot, LotGrowth, LotHistory};
use crate::Noise;

/// An outline as GeoJSON nests it: polygons, their rings, and `[x, y]` points.
pub(super) mod outline {
    use geo::{LineString, MultiPolygon, Polygon};
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    type Ring = Vec<[f64; 2]>;

    pub(crate) fn serialize<S: Serializer>(
        outline: &MultiPolygon,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_seq(outline.iter().map(|polygon| -> Vec<Ring> {
            let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
            rings.map(|ring| ring.coords().map(|&point| point.into()).collect()).collect()
        }))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        from: D,
    ) -> Result<MultiPolygon, D::Error> {
        let polygons = Vec::<Vec<Ring>>::deserialize(from)?.into_iter().map(|rings| {
            let mut rings = rings.into_iter().map(LineString::from);
            let outer = rings.next().ok_or_else(|| Error::invalid_length(0, &"an outer ring"))?;
            Ok(Polygon::new(outer, rings.collect()))
        });
        polygons.collect::<Result<_, _>>().map(MultiPolygon::new)
    }
}

/// The cells are laid out anew, so they cannot disagree with the outlines.
#[derive(Serialize, Deserialize)]
#[serde(rename = "LandLots", deny_unknown_fields)]
pub(super) struct LandLotsForm {
    lots: Vec<Lot>,
    crs: Option<Crs>,
    cell_size: f64,
}

impl From<LandLots> for LandLotsForm {
    fn from(town: LandLots) -> Self {
        let (crs, cell_size) = (town.grid().frame().crs().cloned(), town.cell_side());
        Self { lots: town.into(), crs, cell_size }
    }
}

impl TryFrom<LandLotsForm> for LandLots {
    type Error = Error;

    fn try_from(form: LandLotsForm) -> Result<Self> {
        Self::on_cells_of(form.lots, form.crs, form.cell_size)
    }
}

impl<'de, M: Calibrate + Deserialize<'de>> Deserialize<'de> for LotGrowth<M> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "LotGrowth", deny_unknown_fields)]
        struct Form<M> {
            model: M,
            noise: Noise,
            division: Option<f64>,
            #[serde(default)]
            excluded: Vec<Grid<bool>>,
            #[serde(default)]
            periods: Vec<Period>,
        }
        let Form { model, noise, division, excluded, periods } = Form::deserialize(from)?;
        let growth = excluded.into_iter().fold(Self::new(model).with_noise(noise), Self::excluding);
        let growth = division.into_iter().try_fold(growth, Self::with_division);
        growth.and_then(|growth| growth.with_periods(periods)).map_err(D::Error::custom)
    }
}

urban_core::checked_deserialize!(LotHistory { lots: Vec<GrownLot>, start: i32, crs: Option<Crs> });

impl LotHistory {
    fn checked(self) -> Result<Self> {
        checked_bounds(self.lots.iter().map(|grown| &grown.lot), self.crs.as_ref())?;
        let own = self.lots.iter().enumerate().take_while(|(place, grown)| grown.source == *place);
        let (town, further) = self.lots.split_at(own.count());
        for grown in further {
            let is_divided = town.get(grown.source).is_some_and(|first| first.is_piece);
            check::that(
                "the source of a lot",
                grown.source as f64,
                grown.is_piece && is_divided,
                "its own position or, for a piece, that of a divided lot",
            )?;
        }
        let pieces = self.lots.iter().filter(|grown| grown.is_piece);
        for year in pieces.filter_map(|grown| grown.lot.year) {
            let allowed = format!("after the start, {}", self.start);
            check::that("the year of a piece", year.into(), year > self.start, &allowed)?;
        }
        Ok(self)
    }
}
