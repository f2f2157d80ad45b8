use geo::{Coord, CoordsIter, Geometry, LineString, Polygon};

use super::metres::Ground;
use super::table::Texts;
use super::{Cleaning, Features, Value};
use crate::format::Format;
use crate::{Error, Result};

/// One layer as a reader finds it, in the file's own coordinates.
pub(super) struct Draft {
    pub(super) format: Format,
    pub(super) features: Features,
    /// An error here counts only if the caller states no system.
    pub(super) ground: Result<Ground>,
    /// Whether the feature being read has had a Z or M value.
    pub(super) has_height: bool,
    texts: Texts,
}

impl Draft {
    pub(super) fn new(format: Format) -> Self {
        let (features, texts) = (Features::new([], None), Texts::default());
        Self { format, features, ground: Ok(Ground::Unstated), has_height: false, texts }
    }

    pub(super) fn cleaning(&mut self) -> &mut Cleaning {
        &mut self.features.cleaning
    }

    /// Adds a feature, or counts it as empty.
    pub(super) fn push<Name: AsRef<str>>(
        &mut self,
        geometry: Option<Geometry>,
        attributes: impl IntoIterator<Item = (Name, Value)>,
    ) -> Result<()> {
        let (row, has_height) = (self.features.len(), std::mem::take(&mut self.has_height));
        let Some(geometry) = geometry.filter(|geometry| geometry.coords_count() > 0) else {
            self.cleaning().empty_features += 1;
            return Ok(());
        };
        let is_sane = |point: &Coord| point.x.abs() <= 1e12 && point.y.abs() <= 1e12;
        if let Some(Coord { x, y }) = geometry.coords_iter().find(|point| !is_sane(point)) {
            let reason = format!("a feature has the impossible point ({x:e}, {y:e})");
            return Err(Error::malformed(self.format.name(), reason));
        }
        self.cleaning().flattened_features += usize::from(has_height);
        super::headroom::check(row)?;
        self.features.geometries.push(geometry);
        for (name, value) in attributes {
            let shared = value.text().map(|text| Value::Text(self.texts.share(text)));
            self.features.table.column(name.as_ref()).set(row, shared.unwrap_or(value));
        }
        Ok(())
    }

    /// The closed ring through these points, unless they are too few.
    pub(super) fn ring(&mut self, points: Vec<Coord>) -> Option<LineString> {
        let mut ring = LineString(points);
        let was_open = !ring.is_closed();
        ring.close();
        if ring.0.len() < 4 {
            self.cleaning().degenerate_rings += 1;
            return None;
        }
        self.cleaning().closed_rings += usize::from(was_open);
        Some(ring)
    }

    /// The polygon whose outline is the first of these rings.
    pub(super) fn polygon(&mut self, rings: Vec<Vec<Coord>>) -> Option<Polygon> {
        let mut rings = rings.into_iter().map(|points| self.ring(points));
        Some(Polygon::new(rings.next()??, rings.flatten().collect()))
    }
}

/// One line as itself, and several as a multi-line.
pub(super) fn lines(parts: Vec<Vec<Coord>>) -> Geometry {
    match <[_; 1]>::try_from(parts) {
        Ok([only]) => LineString(only).into(),
        Err(parts) => Geometry::MultiLineString(parts.into_iter().collect()),
    }
}
