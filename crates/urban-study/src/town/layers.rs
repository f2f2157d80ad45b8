//! A town as layers of features, for files and pictures.

use urban_core::Colour;
use urban_io::geo::{Area, Coord, Euclidean, Geometry, Length, Line, LineString, Translate};
use urban_io::{Features, Layer, Layers, Paint};
use urban_town::Town;

use super::district::RealDistrict;
use crate::Result;

const COMMON: Colour = Colour::new(240, 236, 224);
const GARDEN: Colour = Colour::new(224, 233, 211);
const FENCE: Colour = Colour::new(178, 196, 166);
const PAVING: Colour = Colour::new(188, 186, 194);
const ROOF: Colour = Colour::new(52, 44, 78);

pub(crate) fn layers_of(town: &Town) -> Result<Layers> {
    // Each layer has a field that numbers its features, by which the other layers refer to them.
    let numbered = |name: &str, shapes: Vec<Geometry>| {
        let count = shapes.len();
        Features::new(shapes, town.crs().cloned()).with_field(name, 0..count)
    };
    let (streets, blocks) = (|| town.streets().iter(), || town.blocks().iter());
    let (lots, buildings) = (|| town.lots().iter(), || town.buildings().iter());

    let blocks = numbered("block", blocks().map(|it| it.outline.clone().into()).collect())?
        .with_field("built_at", blocks().map(|it| it.built_at))?
        .with_field("area_m2", blocks().map(|it| it.outline.unsigned_area()))?;
    let lots = numbered("lot", lots().map(|it| it.outline.clone().into()).collect())?
        .with_field("built_at", lots().map(|it| it.built_at))?
        .with_field("street", lots().map(|it| it.street))?
        .with_field("block", lots().map(|it| it.block))?
        .with_field("building", lots().map(|it| it.building))?
        .with_field("area_m2", lots().map(|it| it.outline.unsigned_area()))?;
    let streets =
        numbered("street", streets().map(|it| LineString::from(it.line).into()).collect())?
            .with_field("built_at", streets().map(|it| it.built_at))?
            .with_field("width_m", streets().map(|it| it.width_m))?
            .with_field("length_m", streets().map(|it| Euclidean.length(&it.line)))?;
    let buildings =
        numbered("building", buildings().map(|it| it.footprint.clone().into()).collect())?
            .with_field("built_at", buildings().map(|it| it.built_at))?
            .with_field("lot", buildings().map(|it| it.lot))?
            .with_field("form", buildings().map(|it| it.form.name()))?
            .with_field("storeys", buildings().map(|it| i32::from(it.storeys)))?
            .with_field("centrality", buildings().map(|it| it.centrality))?
            .with_field("area_m2", buildings().map(|it| it.footprint.unsigned_area()))?;

    let by_age = Paint::Shaded { field: "built_at", legend: "Built at step" };
    let layers = vec![
        Layer { name: "blocks", features: blocks, paint: Paint::Filled(COMMON) },
        Layer {
            name: "lots",
            features: lots,
            paint: Paint::Outlined { fill: GARDEN, line: FENCE },
        },
        Layer {
            name: "streets",
            features: streets,
            paint: Paint::Stroked { colour: PAVING, width_field: "width_m" },
        },
        Layer { name: "buildings", features: buildings, paint: by_age },
    ];
    Ok(Layers { title: String::new(), layers })
}

/// One map that holds both, so that they have one scale.
pub(super) fn side_by_side(real: &RealDistrict, town: &Town) -> Layers {
    let network = real.survey.network();
    let left =
        Features::new(network.bounds().into_iter().chain(real.buildings.bounds()), None).bounds();
    let Coord { x, y } =
        left.zip(town.network().bounds()).map_or(Coord::zero(), |(left, right)| {
            left.center() - right.center()
                + Coord { x: 0.58 * (left.width() + right.width()), y: 0.0 }
        });
    let lines = network
        .segments()
        .map(|it| it.line)
        .chain(town.streets().iter().map(|it| it.line.translate(x, y)));
    let real_footprints = real.buildings.geometries().iter().map(|it| it.clone().into());
    let footprints = real_footprints
        .chain(town.buildings().iter().map(|it| it.footprint.translate(x, y).into()));
    let layers = vec![
        Layer {
            name: "streets",
            features: Features::new(lines.map(<Line as Into<Geometry>>::into), None),
            paint: Paint::Filled(PAVING),
        },
        Layer {
            name: "buildings",
            features: Features::new(footprints, None),
            paint: Paint::Filled(ROOF),
        },
    ];
    Layers { title: "The real district (left) and its likeness (right)".into(), layers }
}
