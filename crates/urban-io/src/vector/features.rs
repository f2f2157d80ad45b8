use geo::{BoundingRect, Geometry, Rect};
use serde::Serialize;
use urban_core::Crs;

use super::Value;
use super::table::{Column, Table};
use crate::layers::LAYER_FIELD;
use crate::{Error, Layer, Provenance, Result};

/// A list of features in one coordinate system. A feature is one thing on a map, such as a street:
/// it has a geometry, and a value for each of some named fields, such as its width.
///
/// `G` is the `geo` type of the geometries: `LineString` for streets, `MultiPolygon` for buildings,
/// and `Geometry` for a mixture. Features are numbered from 0, and the name of a field may be given
/// in any letter case.
///
/// Features convert with `From` to and from `geo`'s `MultiPoint`, `MultiLineString`, `MultiPolygon`
/// and `GeometryCollection`. Those hold geometries alone, so the fields and the coordinate system
/// are left behind on the way out, and the coordinates are taken as local metres on the way in.
///
/// ```
/// use urban_io::{Features, geo::wkt};
///
/// let lines = wkt!(MULTILINESTRING((0. 0., 80. 0.), (40. 0., 40. 30.)));
/// let streets = Features::new(lines, None).with_field("year", [Some(1890), None])?;
/// assert_eq!(streets.numbers("year")?, [Some(1890.0), None]);
/// assert_eq!(streets.bounds().map(|bounds| bounds.height()), Some(30.0));
/// assert_eq!(urban_io::geo::MultiLineString::from(streets).0.len(), 2);
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Features<G = Geometry> {
    pub(super) geometries: Vec<G>,
    pub(super) table: Table,
    pub(super) crs: Option<Crs>,
    pub(super) notes: Vec<String>,
    pub(super) cleaning: Cleaning,
    pub(super) provenance: Option<Provenance>,
}

/// How much of each kind was dropped or repaired while a file was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Cleaning {
    /// Features with no geometry or an empty one, dropped.
    pub empty_features: usize,
    /// Shapes of another kind than was asked for, such as points among streets, dropped.
    pub other_shapes: usize,
    /// Arcs, ellipses, labels and solids, which are not read.
    pub unsupported_shapes: usize,
    /// Lines left out by the [`Highways`](crate::Highways) filter, or as outlines of OSM areas.
    pub filtered_lines: usize,
    /// Features of several lines, split into one feature a line.
    pub split_multi_lines: usize,
    /// Features whose Z or M values were dropped.
    pub flattened_features: usize,
    /// Segments of OSM ways that touch a node absent from the file, dropped.
    pub segments_missing_nodes: usize,
    /// OSM areas that lack a node or a member, do not close, or cross themselves, dropped.
    pub broken_areas: usize,
    /// Rings whose last point was not their first, closed.
    pub closed_rings: usize,
    /// Rings of fewer than three corners, dropped.
    pub degenerate_rings: usize,
}

impl<G> Features<G> {
    /// Features with no attributes yet. Without a `crs`, coordinates are local metres.
    pub fn new(geometries: impl IntoIterator<Item = G>, crs: Option<Crs>) -> Self {
        Self {
            geometries: geometries.into_iter().collect(),
            table: Table::default(),
            crs,
            notes: Vec::new(),
            cleaning: Cleaning::default(),
            provenance: None,
        }
    }

    /// Adds or replaces a field, with one value for each feature.
    ///
    /// # Errors
    /// If the values are more or fewer than the features.
    pub fn with_field(
        mut self,
        name: &str,
        values: impl IntoIterator<Item: Into<Value>>,
    ) -> Result<Self> {
        let (features, column) = (self.len(), self.table.column(name));
        column.clear();
        let rows = values.into_iter().take(features + 1).enumerate();
        match rows.map(|(row, value)| column.set(row, value.into())).count() == features {
            true => Ok(self),
            false => Err(Error::FieldLength { name: name.to_owned(), features }),
        }
    }

    /// The number of features.
    pub fn len(&self) -> usize {
        self.geometries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.geometries.is_empty()
    }

    /// The geometry of each feature.
    pub fn geometries(&self) -> &[G] {
        &self.geometries
    }

    /// Gives up the geometries without copying them, and drops the rest.
    pub fn into_geometries(self) -> Vec<G> {
        self.geometries
    }

    /// The coordinate system, or `None` for local metres.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The names of the fields, in the file's order.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.table.columns.iter().map(|column| column.name.as_str())
    }

    /// One attribute of one feature, if it has it. It is never [`Value::Null`].
    pub fn value(&self, feature: usize, field: &str) -> Option<&Value> {
        self.table.find(field)?.get(feature)
    }

    /// Each feature's value of `field`, where that [is a number](Value::number).
    ///
    /// # Errors
    /// If there is no such field.
    pub fn numbers(&self, field: &str) -> Result<Vec<Option<f64>>> {
        let column = self.column(field)?;
        Ok((0..self.len()).map(|row| column.get(row)?.number()).collect())
    }

    /// Sentences that tell a person what was decided while the file was read, such as the system that
    /// it was projected to, or that the shift of its datum is not exact.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What was dropped or repaired while reading.
    pub fn cleaning(&self) -> Cleaning {
        self.cleaning
    }

    /// What made the file, if these libraries did.
    pub fn provenance(&self) -> Option<&Provenance> {
        self.provenance.as_ref()
    }

    pub(super) fn column(&self, name: &str) -> Result<&Column> {
        let missing = || Error::NoSuchField {
            name: name.to_owned(),
            known: self.fields().map(String::from).collect(),
        };
        self.table.find(name).ok_or_else(missing)
    }

    /// Replaces each feature by the parts that `split` gives for it, each with its attributes.
    pub(super) fn split<H, Parts: IntoIterator<Item = H>>(
        self,
        mut split: impl FnMut(usize, G, &mut Cleaning) -> Parts,
    ) -> Features<H> {
        let Self { geometries: wholes, mut table, crs, notes, mut cleaning, provenance } = self;
        let (count, mut geometries, mut sources) = (wholes.len(), Vec::new(), Vec::new());
        for (row, whole) in wholes.into_iter().enumerate() {
            geometries.extend(split(row, whole, &mut cleaning));
            sources.resize(geometries.len(), row);
        }
        if !sources.iter().copied().eq(0..count) {
            table.select(&sources);
        }
        Features { geometries, table, crs, notes, cleaning, provenance }
    }
}

impl Features {
    /// All the layers as one, with a field that names the layer of each feature.
    pub(crate) fn merged(layers: &[Layer]) -> Self {
        let mut whole = Self::new([], layers.first().and_then(|it| it.features.crs.clone()));
        for Layer { name, features, .. } in layers {
            let (first, name) = (whole.len(), Value::from(*name));
            whole.geometries.extend(features.geometries.iter().cloned());
            let rows = || 0..features.len();
            rows().for_each(|row| whole.table.column(LAYER_FIELD).set(first + row, name.clone()));
            for from in &features.table.columns {
                let to = whole.table.column(&from.name);
                rows().for_each(|row| {
                    to.set(first + row, from.get(row).cloned().unwrap_or(Value::Null))
                });
            }
        }
        whole
    }

    /// If some features are of the [merged](Self::merged) layer `name`, those alone.
    pub(super) fn of_layer(self, name: &str) -> Self {
        let wanted = Value::from(name);
        let kept = Vec::from_iter(
            (0..self.len()).map(|row| self.value(row, LAYER_FIELD) == Some(&wanted)),
        );
        if !kept.contains(&true) || !kept.contains(&false) {
            return self;
        }
        let mut layer = self.split(|row, shape, _| kept[row].then_some(shape));
        layer.notes.push(format!("only the features whose {LAYER_FIELD} is \"{name}\" were read"));
        layer
    }
}

impl<G: BoundingRect<f64>> Features<G> {
    /// The smallest upright rectangle that holds every feature, if any has a point.
    pub fn bounds(&self) -> Option<Rect> {
        let rectangles = self.geometries.iter().filter_map(|shape| shape.bounding_rect().into());
        rectangles.reduce(|a: Rect, b: Rect| {
            let low = (a.min().x.min(b.min().x), a.min().y.min(b.min().y));
            Rect::new(low, (a.max().x.max(b.max().x), a.max().y.max(b.max().y)))
        })
    }
}
