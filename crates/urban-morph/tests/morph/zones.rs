//! Each zone against the whole map with nodata everywhere else.

use proptest::collection::vec;
use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_core::{CellSize, Frame, Grid, Zones};

use super::*;

const COLS: usize = 9;
const CELLS: usize = 7 * COLS;

fn frame() -> Frame {
    Frame::local(Shape::new(7, COLS).unwrap(), CellSize::new(20.0, 30.0).unwrap())
}

fn maps() -> impl Strategy<Value = BuiltMap> {
    let map = |lands: Vec<Land>| BuiltMap::from_fn(frame(), |at| lands[at.row * COLS + at.col]);
    vec(any_land(), CELLS).prop_map(move |lands| map(lands).unwrap())
}

/// Two wards side by side, stray cells of a third, gaps, and a fourth with no cell.
fn zonings() -> impl Strategy<Value = Zones> {
    (vec(0..8_u8, CELLS), 1..COLS).prop_map(|(draws, border)| {
        let part = |cell: Cell| match draws[cell.row * COLS + cell.col] {
            0 => None,
            1 if cell.row > 2 => Some(2),
            _ => Some(usize::from(cell.col < border)),
        };
        Zones::from_parts(&Grid::from_fn(frame(), part), [12, 7, 4107, 0]).unwrap()
    })
}

fn inside(map: &BuiltMap, zones: &Zones, zone: &urban_core::ZoneCode) -> BuiltMap {
    let land = |cell| if zones.get(cell) == Some(zone) { map.get(cell) } else { Land::NoData };
    BuiltMap::from_fn(frame(), land).unwrap()
}

#[test]
fn zones_on_another_grid_are_refused() {
    let zones = Zones::from_grid(&Grid::from_fn(frame(), |_| 1)).unwrap();
    let map = drawn(3, 3, |_| true);
    let forms = ZoneForm::of(&zones, &map, Neighbours::Four, Seed::new(0));
    assert!(matches!(forms, Err(Error::GridMismatch { .. })));
    assert!(matches!(ZoneComparison::of(&zones, &map, &map), Err(Error::GridMismatch { .. })));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_zone_has_the_form_of_its_own_cells(map in maps(), zones in zonings()) {
        let forms = ZoneForm::of(&zones, &map, Neighbours::Eight, Seed::new(3)).unwrap();
        prop_assert!(forms.iter().map(|form| &form.zone).eq(zones.codes()));
        for form in forms {
            let alone = inside(&map, &zones, &form.zone);
            let clusters = Clusters::of(&alone, Neighbours::Eight);
            let counts = [alone.valid_count(), alone.built_count(), alone.vacant_count()].map(|it| Some(it as f64));
            let sizes = [Some(clusters.count() as f64), clusters.sizes().first().map(|&it| it as f64), clusters.largest_share()];
            let literal = [&counts[..], &Indicators::of_seeded(&alone, Seed::new(3)).values(), &sizes].concat();
            prop_assert_eq!(ZoneForm::names().len(), literal.len());
            for ((found, literal), name) in form.values().into_iter().zip(literal).zip(ZoneForm::names()) {
                prop_assert_eq!(found.is_some(), literal.is_some(), "{}", name);
                prop_assert!((found.unwrap_or(0.0) - literal.unwrap_or(0.0)).abs() < 1e-9, "{name}");
            }
        }
    }

    #[test]
    fn a_zone_has_the_scores_of_its_own_cells([start, real, simulated] in [maps(), maps(), maps()], zones in zonings()) {
        for scores in ZoneComparison::of_gains(&zones, &start, &real, &simulated).unwrap() {
            let real = inside(&real, &zones, &scores.zone);
            let mut literal = serde_json::json!(Comparison::of_gains(&start, &real, &simulated).unwrap());
            let kappa = Kappa::of_change(&start, &real, &simulated).unwrap();
            (literal["kappa"], literal["kappa_simulation"]) = (kappa.cohen.into(), kappa.simulation.into());
            let literal = ZoneComparison::NAMES.iter().map(|name| literal[name].as_f64());
            prop_assert_eq!(scores.values(), Vec::from_iter(literal));
        }
    }
}
