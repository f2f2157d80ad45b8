//! Zones against a literal reading of the grid that they came from.

use std::collections::BTreeSet;

use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_core::*;

#[test]
fn a_text_is_a_number_only_if_it_is_spelt_as_one() {
    let numbers =
        ["12", "-3", "012", "+3", "1.0", " 1", "-0"].map(|it| ZoneCode::from(it).number());
    assert_eq!(numbers, [Some(12), Some(-3), None, None, None, None, None]);
    assert_eq!(ZoneCode::from(u32::MAX).to_string(), "4294967295");
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn each_cell_is_in_the_zone_of_its_code(values in prop::collection::vec(0..14_u8, 24)) {
        let shape = Shape::new(4, 6).unwrap();
        // As text, "10" sorts before "9"; as a code, after it.
        let grid = Grid::from_fn(shape, |cell| values[cell.row * 6 + cell.col].to_string()).masked(|code| code == "0");
        let zones = Zones::from_grid(&grid).unwrap();
        let codes = BTreeSet::from_iter(values.iter().copied().filter(|&code| code > 0));
        prop_assert_eq!(zones.codes(), Vec::from_iter(codes.iter().map(|&code| ZoneCode::from(code))));
        for (position, &code) in values.iter().enumerate() {
            prop_assert_eq!(zones.index_at(position), zones.index_of(&code.into()));
            prop_assert_eq!(zones.get(shape.cell_at(position)).cloned(), (code > 0).then(|| code.into()));
        }
        let counts = codes.iter().map(|code| values.iter().filter(|&other| other == code).count());
        prop_assert_eq!(zones.cell_counts(), Vec::from_iter(counts));
        prop_assert_eq!((zones.index_at(24), zones.get(Cell::new(0, 6))), (None, None));
    }
}
