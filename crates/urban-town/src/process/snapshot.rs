//! Turning the state of a run into a [`Town`].

use geo::{BoundingRect, Intersects, Line, LinesIter, Polygon};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use urban_core::support::parallel;
use urban_streets::Network;
use urban_streets::geometry::{indexed, point_along};

use super::remoteness::Remoteness;
use crate::land::{Plot, Plots, Roads};
use crate::{Block, Building, Lot, Street, Town, TownGrowth};

/// Storeys rise as this power of centrality, so that the tallest buildings are few.
const PEAKEDNESS: f64 = 1.5;
/// The most that a building's storeys stray, before they are rounded.
const STATURE: f64 = 0.7;

pub(super) fn snapshot(
    model: &TownGrowth,
    network: Network,
    roads: &Roads,
    plots: &Plots,
    step_count: usize,
) -> Town {
    let road_of = |line: Line| roads.through(point_along(line, 0.5));
    let streets = parallel::map(network.segments(), |segment| {
        let road = road_of(segment.line);
        Street { line: segment.line, width_m: 2.0 * road.half_width, built_at: road.built_at }
    });
    let blocks = parallel::map(network.blocks(), |outline: Polygon| {
        let built_at = outline.lines_iter().map(|side| road_of(side).built_at).max();
        Block { built_at: built_at.unwrap_or_default(), outline }
    });

    let plots = Vec::from_iter(plots.iter());
    let mut lots = lots_of(&plots, &streets, &blocks);
    let mut built = Vec::from_iter((0..plots.len()).filter(|&lot| plots[lot].built_at.is_some()));
    built.sort_by_key(|&lot| plots[lot].built_at);
    built.iter().enumerate().for_each(|(building, &lot)| lots[lot].building = Some(building));

    let remoteness = Remoteness::of(&network);
    let routes = parallel::map(&built, |&lot| remoteness.at(plots[lot].gate));
    let mut sorted = routes.clone();
    sorted.sort_by(f64::total_cmp);
    let buildings = parallel::map(built.iter().zip(routes), |(&lot, route)| {
        let Plot { footprint, era, built_at, .. } = plots[lot];
        let centrality =
            1.0 - sorted.partition_point(|&it| it <= route) as f64 / sorted.len() as f64;
        let [least, most] = model.eras[*era].fabric.storeys.map(f64::from);
        let storeys =
            least + (most - least) * centrality.powf(PEAKEDNESS) + STATURE * footprint.stature;
        Building {
            footprint: footprint.to_polygon(),
            form: footprint.form,
            storeys: storeys.round().clamp(least, most) as u16,
            centrality,
            lot,
            built_at: built_at.unwrap_or_default(),
        }
    });
    Town { step_count, network, streets, blocks, lots, buildings }
}

fn lots_of(plots: &[&Plot], streets: &[Street], blocks: &[Block]) -> Vec<Lot> {
    let lines = streets.iter().enumerate().map(|(street, it)| indexed(it.line, street));
    let boxes = blocks.iter().enumerate().filter_map(|(block, it)| {
        let bounds = it.outline.bounding_rect()?;
        let corners: [[f64; 2]; 2] = [bounds.min().into(), bounds.max().into()];
        Some(GeomWithData::new(Rectangle::from_corners(corners[0], corners[1]), block))
    });
    let (lines, boxes) = (RTree::bulk_load(lines.collect()), RTree::bulk_load(boxes.collect()));
    parallel::map(plots, |plot| {
        // A later street may start from the far side of the gate.
        let mut nearest = lines.nearest_neighbor_iter(plot.gate.into()).map(|it| it.data);
        let street = nearest.find(|&street| streets[street].built_at <= plot.laid_at);
        let mut around = boxes.locate_all_at_point(plot.middle().into()).map(|it| it.data);
        Lot {
            outline: plot.outline.to_polygon(),
            street: street.expect("the streets of the start are older than any lot"),
            block: around.find(|&block| blocks[block].outline.intersects(&plot.middle())),
            building: None,
            built_at: plot.laid_at,
        }
    })
}
