//! The measures of sites that a candidate has [responses](super::Response) to.

use urban_core::support::driver;
use urban_core::{Grid, Result};

use super::record::Scene;
use super::{Candidate, ResponseKind, landscape};

/// One measure, at some sites.
pub(super) struct Reading {
    pub(super) name: String,
    pub(super) kind: ResponseKind,
    /// A code that is nodata is NaN.
    pub(super) values: Vec<f64>,
    /// Whether the plain statistical allocator has it too.
    pub(super) is_plain: bool,
}

/// Calls `visit` with all that `candidate` reads at `sites`, in an order that depends on nothing else.
pub(super) fn visit_readings(
    candidate: &Candidate<'_>,
    scene: Scene<'_>,
    sites: &[usize],
    visit: &mut dyn FnMut(Reading),
) -> Result<()> {
    let (era, map) = (candidate.era(scene.year), scene.map);
    let codes = |name: &str, kind: ResponseKind, codes: Option<&Grid<i32>>| {
        let code = |&site: &usize| codes?.get(map.shape().cell_at(site)).copied().map(f64::from);
        let values = sites.iter().map(|site| code(site).unwrap_or(f64::NAN)).collect();
        Reading { name: name.into(), kind, values, is_plain: kind.is_driver() }
    };
    if let Some(landscape) = era.landscape() {
        landscape::visit_shape_readings(map, sites, visit)?;
        visit(codes("land cover", ResponseKind::Cover, scene.cover));
        for named in &landscape.drivers {
            let layer = driver::values(&named.name, &named.layer, map)?;
            let layer = layer.as_slice().unwrap_or_default();
            visit(Reading {
                name: named.name.clone(),
                kind: ResponseKind::Amounts,
                values: sites.iter().map(|&site| layer[site]).collect(),
                is_plain: true,
            });
        }
    }
    for named in &era.categories {
        map.frame().check_same(named.layer.frame())?;
        visit(codes(&named.name, ResponseKind::Categories, Some(&named.layer)));
    }
    Ok(())
}
