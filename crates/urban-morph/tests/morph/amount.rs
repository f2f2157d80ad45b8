//! The amount on records whose true growth is known.

use proptest::collection::vec;
use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_core::{Grid, LotGrid};

use super::*;

const CELLS: usize = 20_000;
const OLD: usize = 600;

/// A strip of `OLD` built cells that grows along its length by these `gains`.
fn town(gains: &[usize]) -> Vec<BuiltMap> {
    let built = |date: usize| OLD + gains[..date].iter().sum::<usize>();
    (0..=gains.len()).map(built).map(|built| drawn(1, CELLS, |cell| cell.col < built)).collect()
}

/// The maps so many years apart, the last in 2020.
fn dated(maps: &[BuiltMap], every: i32) -> Result<Record> {
    let date = |(back, map): (i32, &BuiltMap)| DatedMap::new(2020 - every * back, map.clone());
    Record::new((0..).zip(maps.iter().rev()).map(date))
}

fn amount(maps: &[BuiltMap], every: i32, year: i32) -> Amount {
    Amount::at_pace(&dated(maps, every).unwrap(), year).unwrap()
}

fn paint(map: &mut BuiltMap, land: Land, is_hit: impl Fn(usize) -> bool) {
    let painted = |cell: Cell| if is_hit(cell.col) { land } else { map.get(cell) };
    *map = BuiltMap::from_fn(map.frame(), painted).unwrap();
}

#[track_caller]
fn assert_told(amount: &Amount, words: &str) {
    assert!(amount.notes.iter().any(|note| note.contains(words)), "{:?}", amount.notes);
}

fn for_people(maps: &[BuiltMap], people: &[(i32, u32)], year: i32) -> Result<Amount> {
    let people = people.iter().map(|&(year, people)| Headcount::new(year, people.into()));
    Amount::for_population(&dated(maps, 10)?, &Vec::from_iter(people), year)
}

#[test]
fn the_pace_is_a_mean_that_halves_its_weights_in_twenty_years() {
    // The weights of the two periods are 1 and 2, so the pace is (10 + 2 × 40) / 3 a year.
    let found = amount(&town(&[200, 800]), 20, 2030);
    assert_eq!((found.sites, found.notes.len()), (300, 0));
}

#[test]
fn clouds_at_one_date_do_not_cut_the_amount() {
    for (date, sites) in [(0, 300), (1, 300), (2, 300), (3, 150)] {
        let mut maps = town(&[300; 3]);
        paint(&mut maps[date], Land::NoData, |col| col % 2 == 0);
        let found = amount(&maps, 10, 2030);
        assert_eq!(found.sites, sites, "date {date}");
        assert_told(&found, "nodata");
    }
    let mut maps = town(&[300]);
    paint(&mut maps[0], Land::NoData, |col| col % 2 == 0);
    assert_eq!(amount(&maps, 10, 2030).sites, 300);
    paint(&mut maps[0], Land::NoData, |_| true);
    let refusal = Amount::at_pace(&dated(&maps, 10).unwrap(), 2030).unwrap_err();
    assert!(refusal.to_string().contains("earlier maps are nodata"), "{refusal}");
}

#[test]
fn a_cloud_over_the_old_town_hides_no_growth() {
    let mut maps = town(&[300; 2]);
    paint(&mut maps[0], Land::NoData, |col| col < 400);
    assert_eq!(amount(&maps, 10, 2030).sites, 300);
}

#[test]
fn growth_on_excluded_land_counts() {
    let park = Grid::from_fn(Shape::new(1, CELLS).unwrap(), |cell| cell.col % 2 == 0);
    let maps = town(&[300; 3]).into_iter().map(|map| map.excluding(&park).unwrap());
    let found = amount(&Vec::from_iter(maps), 10, 2030);
    assert_eq!(found.sites, 300);
    assert_told(&found, "450 cells on excluded land");
}

#[test]
fn flicker_is_not_growth_whichever_maps_have_it() {
    for periods in 1..=4 {
        for poor in [1..periods, 1..periods + 1, 0..periods + 1] {
            // Of two maps, a poor last one looks just like two poor ones.
            if periods == 1 && poor == (1..2) {
                continue;
            }
            for (land, from) in [(Land::Vacant, 0), (Land::Built, 5_000)] {
                let mut maps = town(&vec![100; periods]);
                let poor = poor
                    .clone()
                    .filter(|&it| poor.start == 0 || land == Land::Vacant || it < periods);
                for date in poor {
                    let first = from + 80 * date;
                    paint(&mut maps[date], land, |col| (first..first + 80).contains(&col));
                }
                assert_eq!(amount(&maps, 5, 2040).sites, 400, "{periods} periods, {land:?}");
            }
        }
    }
}

#[test]
fn one_poor_map_neither_refuses_a_long_record_nor_moves_its_pace() {
    for date in 0..8 {
        for (land, cells) in [(Land::Vacant, 0..70), (Land::Built, 5_000..5_070)] {
            let mut maps = town(&[50; 7]);
            paint(&mut maps[date], land, |col| cells.contains(&col));
            assert_eq!(amount(&maps, 2, 2034).sites, 350, "{land:?} at date {date}");
            assert_eq!(dated(&maps, 2).unwrap().extrapolate(2034).unwrap(), 350);
            maps.reverse();
            assert!(dated(&maps, 2).unwrap_err().to_string().contains("out of order"));
        }
    }
}

#[test]
fn a_misdated_map_is_not_taken_for_a_poor_one() {
    for (from, to) in (0..6).flat_map(|from| (0..6).map(move |to| (from, to))) {
        let mut maps = town(&[50, 20, 90, 50, 30]);
        let moved = maps.remove(from);
        maps.insert(to, moved);
        assert_eq!(dated(&maps, 2).is_ok(), from == to, "from {from} to {to}");
    }
}

#[test]
fn a_boom_too_large_for_an_error_counts() {
    let found = amount(&town(&[100, 100, 100, 900]), 10, 2030);
    assert!(found.sites > 300 && found.notes.is_empty(), "{found:?}");
}

#[test]
fn the_interval_is_wide_when_the_record_is_short_or_uneven() {
    let width = |gains: &[usize], every| {
        let found = amount(&town(gains), every, 2030);
        (found.high - found.low) as f64 / found.sites as f64
    };
    let steady = width(&[195, 205, 200, 198, 202], 5);
    assert!(width(&[60, 380, 90, 270, 200], 5) > 2.0 * steady);
    assert!(width(&[1_000], 25) > 1.5 * steady);
    assert!(width(&[39, 41, 40, 40, 40], 1) > 1.2 * steady);
    let still = amount(&town(&[0]), 10, 2030);
    assert_eq!([still.low, still.sites, still.high], [0, 0, 3]);
}

#[test]
fn the_vacant_land_bounds_the_interval_and_refuses_more() {
    let record = dated(&town(&[6_000]), 10).unwrap();
    let found = Amount::at_pace(&record, 2030).unwrap();
    assert_eq!((found.sites, found.high), (6_000, 13_400));
    assert_told(&found, "vacant land runs out");
    assert_eq!(
        found.clone().within(6_000).map(|it| (it.high, it.notes.len())).unwrap(),
        (6_000, 1)
    );
    assert!(found.within(5_999).is_err());
    let refusal = Amount::at_pace(&record, 2050).unwrap_err();
    assert!(matches!(refusal, Error::DemandExceedsVacant { demand: 18_000, vacant: 13_400 }));
    assert!(Amount::at_pace(&record, 2020).is_err() && Amount::at_pace(&record, i32::MAX).is_err());
}

#[test]
fn a_record_of_lots_counts_lots() {
    let maps = town(&[200, 200]);
    let lot = |first: usize| Vec::from_iter((first..first + 4).map(|col| Cell::new(0, col)));
    let lots = LotGrid::new(maps[0].frame(), (0..1_280).step_by(4).map(lot).collect()).unwrap();
    let record = Record::of_lots(lots, dated(&maps, 10).unwrap().dates().to_vec()).unwrap();
    let found = Amount::at_pace(&record, 2030).unwrap();
    assert_eq!((found.sites, found.high), (50, 70));
    let people = [Headcount::new(2020, 1_000.0), Headcount::new(2030, 1_100.0)];
    let found = Amount::for_population(&record, &people, 2030).unwrap();
    assert_eq!(found.sites, 25);
    assert_told(&found, "250.0 lots for 1,000 people");
}

#[test]
fn newcomers_take_as_much_land_as_those_before_them() {
    let maps = town(&[200, 200]);
    let sites = |people: &[(i32, u32)], year| for_people(&maps, people, year).unwrap().sites;
    let steady = [(2030, 36_000), (2000, 12_000), (2010, 16_000), (2020, 20_000), (2020, 20_000)];
    assert_eq!([2025, 2030, 2040].map(|year| sites(&steady, year)), [400, 800, 1_600]);
    assert_told(&for_people(&maps, &steady, 2040).unwrap(), "carried on to 2040");
    // Each newcomer took twice the land of an inhabitant, and no census fell on a map's year.
    assert_eq!(sites(&[(2005, 17_000), (2025, 21_000), (2030, 25_000)], 2030), 500);
    // With no past, they get the land of an inhabitant.
    assert_eq!(sites(&[(2020, 20_000), (2030, 22_000)], 2030), 100);
    assert_eq!(sites(&[(2021, 20_200), (2030, 22_000)], 2030), 100);
    assert_eq!(for_people(&maps[2..], &steady, 2030).unwrap().sites, 800);
}

#[test]
fn a_town_may_spread_while_its_people_leave() {
    let maps = town(&[200, 200]);
    let leaving = for_people(&maps, &[(2000, 30_000), (2020, 26_000), (2030, 24_000)], 2030);
    let leaving = leaving.unwrap();
    assert_eq!(leaving.sites, 200);
    assert_told(&leaving, "fell by 4000");
    assert_told(&leaving, "falls from 26000 in 2020 to 24000");
    // A rise of 20 people does not make each newcomer worth 20 cells.
    let stable = for_people(&maps, &[(2000, 19_980), (2020, 20_000), (2030, 22_010)], 2030);
    assert_eq!(stable.unwrap().sites, 300);
    // Those who come back fill the homes of those who left.
    let dip = [(2000, 12_000), (2020, 20_000), (2030, 18_000), (2050, 22_000)];
    let found = for_people(&maps, &dip, 2050).unwrap();
    assert_eq!([2030, 2040, 2050].map(|year| found.by(year).unwrap().sites), [0, 0, 100]);
    assert_eq!((found.year_reaching(50), found.by(2030).unwrap().high), (Some(2045.0), 200));
}

#[test]
fn figures_that_cannot_serve_name_the_cause() {
    for (people, cause) in [
        (&[(2030, 9_000)][..], "at least two years, such as 2020 and 2030, and has 1"),
        (&[], "and has 0"),
        (&[(2010, 8_000), (2020, 9_000)], "after the last date, 2020, and the latest is for 2020"),
        (&[(2020, 0), (2030, 9_000)], "population is 0, but must be above 0"),
        (&[(2020, 1), (2030, 9), (2020, 2)], "2020 is given twice, as 1 and 2"),
        (&[(2029, 10), (2030, 9_000)], "leaves nobody at the last date"),
        (&[(2020, 1_000), (2030, 900_000)], "but only 19000 are vacant"),
    ] {
        let message = for_people(&town(&[200, 200]), people, 2030).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let people = [Headcount::new(2020, f64::NAN), Headcount::new(2030, 1.0)];
    assert!(Amount::for_population(&dated(&town(&[1]), 10).unwrap(), &people, 2030).is_err());
}

/// Each year's amount is at least the one before, lies in its interval, and is reached on time.
fn check_course(amount_by: impl Fn(i32) -> Result<Amount>) -> Result<(), TestCaseError> {
    let Ok(whole) = amount_by(2045) else { return Ok(()) };
    let figures = |amount: &Amount| [amount.low, amount.sites, amount.high];
    let mut before = figures(&whole.by(2020).unwrap());
    prop_assert_eq!((before, whole.by(2019), whole.by(2046)), ([0; 3], None, None));
    for year in 2021..=2045 {
        let now = figures(&whole.by(year).unwrap());
        prop_assert!(now.is_sorted() && before.iter().zip(now).all(|(&was, is)| was <= is));
        prop_assert!(amount_by(year).unwrap().sites.abs_diff(now[1]) <= 1);
        let year = f64::from(year);
        prop_assert!(whole.year_reaching(now[1].saturating_sub(1)).unwrap() <= year);
        prop_assert!(whole.year_reaching(now[1] + 1).is_none_or(|later| later > year));
        before = now;
    }
    let text = serde_json::to_string(&whole).unwrap();
    prop_assert_eq!(figures(&serde_json::from_str(&text).unwrap()), figures(&whole));
    Ok(())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_later_year_never_builds_less(
        gains in vec(0..40_usize, 1..6),
        errors in vec((0..6_usize, 0..200_usize, any_land()), 0..40),
        people in vec(500..1_500_u32, 5),
        every in 1..12,
    ) {
        let built = |date: usize| 50 + gains[..date].iter().sum::<usize>();
        let mut maps = Vec::from_iter((0..=gains.len()).map(|date| drawn(1, 1_500, |cell| cell.col < built(date))));
        for (date, cell, land) in errors {
            paint(&mut maps[date % (gains.len() + 1)], land, |col| col == cell);
        }
        let record = dated(&maps, every);
        prop_assume!(record.is_ok());
        let record = record.unwrap();
        prop_assert!((2021..2080).map(|year| record.extrapolate(year).unwrap()).is_sorted());
        check_course(|year| Amount::at_pace(&record, year))?;
        let years = [1995, 2012, 2026, 2033, 2040].into_iter().zip(people);
        let people = Vec::from_iter(years.map(|(year, people)| Headcount::new(year, people.into())));
        check_course(|year| Amount::for_population(&record, &people, year))?;
    }
}
