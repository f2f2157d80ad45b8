//! From the numbers on a place's maps to its classes.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use urban_core::support::listed;
use urban_core::{Colour, Grid};
use urban_mrf::{LandUse, LandUseRecord};

use super::LandUseStudy;
use super::study::NamedClass;
use crate::inputs::{CodeMap, Ledger};
use crate::{Error, Result};

/// The commonest codes of a categorical driver get an effect, up to this many.
const MOST_CATEGORIES: usize = 16;
/// A class that has this share of the land at two dates, but keeps less than `LEAST_KEPT` of its
/// cells, may have swapped its code with another.
const LARGE_CLASS: f64 = 0.01;
const LEAST_KEPT: f64 = 0.05;

/// The cells of each value.
fn census<T: Copy + Ord>(grid: &Grid<T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    let mut values = grid.iter().flatten().peekable();
    while let Some(value) = values.next() {
        let repeats = std::iter::from_fn(|| values.next_if_eq(&value)).count();
        *counts.entry(*value).or_default() += 1 + repeats;
    }
    counts
}

/// The classes that `maps` show, as `study` names, merges and fixes them.
pub(super) fn found(
    study: &LandUseStudy,
    maps: &[CodeMap],
    ledger: &mut Ledger,
) -> Result<Vec<LandUse>> {
    let mut colours = BTreeMap::<i64, Option<Colour>>::new();
    let censuses = Vec::from_iter(maps.iter().map(|map| census(&map.codes)));
    for (CodeMap { file, .. }, census) in maps.iter().zip(&censuses) {
        for &code in census.keys() {
            let colour = colours.entry(code).or_default();
            *colour = colour.or(file.colour_of(code));
        }
    }
    // A name that is given twice gathers both sets of codes.
    let mut groups = BTreeMap::<String, Vec<i64>>::new();
    for &code in colours.keys() {
        let mut owners = study.named.iter().filter(|it| it.codes.contains(code as f64));
        let owner = owners.next();
        let name = owner.map_or_else(|| code.to_string(), |it| it.name.clone());
        if let Some(other) = owners.find(|it| it.name != name) {
            return Err(Error::SharedCode { code, classes: [name, other.name.clone()] });
        }
        let is_taken = |it: &NamedClass| it.name == name;
        if owner.is_none() && study.named.iter().any(is_taken) {
            return Err(Error::NamedAsCode { code });
        }
        groups.entry(name).or_default().push(code);
    }
    for NamedClass { name, codes } in study.named.iter().filter(|it| !groups.contains_key(&it.name))
    {
        ledger.note(format!("No map holds the class \"{name}\" ({codes}), so it is left out."));
    }
    if groups.len() > LandUseRecord::MOST_CLASSES {
        return Err(Error::TooManyClasses {
            found: groups.len(),
            limit: LandUseRecord::MOST_CLASSES,
        });
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, codes)| codes[0]);

    let mut is_fixed = vec![false; groups.len()];
    for wanted in &study.fixed {
        let has_code = |codes: &[i64]| wanted.parse().is_ok_and(|code| codes.contains(&code));
        let by_name = groups.iter().position(|(name, _)| name == wanted);
        let position = by_name.or_else(|| groups.iter().position(|(_, codes)| has_code(codes)));
        let known = || groups.iter().map(|(name, _)| name.clone()).collect();
        is_fixed[position
            .ok_or_else(|| Error::NoSuchClass { name: wanted.clone(), known: known() })?] = true;
    }
    // A class whose code is no byte takes one from the top, which keeps a legend in its order.
    let own = |codes: &[i64]| u8::try_from(codes[0]).ok();
    let taken = Vec::from_iter(groups.iter().filter_map(|(_, codes)| own(codes)));
    let spare = (0..=u8::MAX).rev().filter(|code| !taken.contains(code));
    let mut spare = Vec::from_iter(spare.take(groups.len() - taken.len()));
    // The first spare colours differ most, so they go to the largest classes of the first map.
    let cells =
        |codes: &[i64]| codes.iter().filter_map(|code| censuses[0].get(code)).sum::<usize>();
    let mut by_size = Vec::from_iter(groups.iter().map(|(_, it)| (Reverse(cells(it)), it[0])));
    by_size.sort_unstable();
    let classes = groups.into_iter().zip(is_fixed).map(|((name, codes), is_fixed)| {
        let code = own(&codes).or_else(|| spare.pop()).expect("there are more bytes than classes");
        let class =
            if is_fixed { LandUse::fixed(name, code) } else { LandUse::changing(name, code) };
        let place = by_size.iter().take_while(|it| it.1 != codes[0]).count();
        let class = class.with_colour(colours[&codes[0]].unwrap_or_else(|| spare_colour(place)));
        if codes == [i64::from(code)] { class } else { class.with_map_codes(codes) }
    });
    Ok(classes.collect())
}

/// Hues a golden angle apart, at three depths.
fn spare_colour(place: usize) -> Colour {
    let hue = 1.0 + place as f64 * 2.399_963;
    let (light, spread) = [(0.8, 0.17), (0.42, 0.22), (0.6, 0.3)][place % 3];
    let [red, green, blue] = [0.0, 1.0, 2.0].map(|third| {
        (255.0 * (light + spread * (hue - third * std::f64::consts::TAU / 3.0).cos())) as u8
    });
    Colour::new(red, green, blue)
}

/// The map of the file at `path` in the codes of `classes`.
pub(crate) fn coded(map: &Grid<i64>, classes: &[LandUse], path: &Path) -> Result<Grid<u8>> {
    let pairs =
        classes.iter().flat_map(|it| it.map_codes().into_iter().map(|code| (code, it.code())));
    let table = BTreeMap::from_iter(pairs);
    let names =
        |codes: &mut dyn Iterator<Item = &i64>| listed(&Vec::from_iter(codes.map(i64::to_string)));
    let found = census(map);
    if found.keys().any(|code| !table.contains_key(code)) {
        let strays = names(&mut found.keys().filter(|code| !table.contains_key(code)));
        let reason = format!(
            "it holds the codes {strays}, but the classes have only {}",
            names(&mut table.keys())
        );
        return Err(Error::unsuitable(path, reason));
    }
    let mut last = (None, 0);
    Ok(map.map(|&value| {
        if last.0 != Some(value) {
            last = (Some(value), table.get(&value).copied().unwrap_or(0));
        }
        last.1
    }))
}

/// Notes classes that come and go, and refuses maps that plainly have different legends.
pub(super) fn compare_legends(record: &LandUseRecord, ledger: &mut Ledger) -> Result<()> {
    let years = record.years();
    let maps = Vec::from_iter(years.iter().filter_map(|&year| record.map(year)));
    let (counts, cells) = (Vec::from_iter(maps.iter().map(census)), maps[0].valid_count());
    let name = |class: &LandUse| class.name().to_owned();
    for later in 1..years.len() {
        for (own, other) in [(later, later - 1), (later - 1, later)] {
            let is_alone =
                |code: u8| counts[own].contains_key(&code) && !counts[other].contains_key(&code);
            let alone = || record.classes().iter().filter(|class| is_alone(class.code()));
            let (year, other) = (years[own], years[other]);
            let (classes, covered) = (
                Vec::from_iter(alone().map(name)),
                alone().map(|it| counts[own][&it.code()]).sum::<usize>(),
            );
            if 2 * covered > cells {
                return Err(Error::DifferentLegends { year, other, classes });
            }
            if covered > 0 {
                ledger.note(format!(
                    "The map of {year} has {covered} cells in classes that the map of {other} lacks: {}. If the legends differ, merge the codes that mean the same.",
                    listed(&classes)
                ));
            }
        }
        let mut kept = [0; 256];
        for pair in maps[later].iter().zip(maps[later - 1].iter()) {
            if let (Some(&after), Some(&before)) = pair {
                kept[usize::from(before)] += usize::from(after == before);
            }
        }
        let changed = cells - kept.iter().sum::<usize>();
        let has_moved = |class: &&LandUse| {
            let sizes = [later - 1, later].map(|date| counts[date].get(&class.code()).copied());
            let least = sizes[0].min(sizes[1]).unwrap_or(0);
            least as f64 >= LARGE_CLASS * cells as f64
                && (kept[usize::from(class.code())] as f64) < LEAST_KEPT * least as f64
        };
        let moved = Vec::from_iter(record.classes().iter().filter(has_moved).map(name));
        if 2 * changed > cells {
            ledger.note(format!(
                "{}% of the cells change class from {} to {}. Check that the codes mean the same on both maps.",
                100 * changed / cells, years[later - 1], years[later]
            ));
        } else if !moved.is_empty() {
            ledger.note(format!(
                "These classes lie almost wholly elsewhere in {} than in {}: {}. Check that the codes mean the same on both maps.",
                years[later], years[later - 1], listed(&moved)
            ));
        }
    }
    Ok(())
}

/// The codes of the categorical driver called `name` that get an effect of their own.
pub(super) fn common_codes(name: &str, layer: &Grid<i32>, ledger: &mut Ledger) -> Vec<i32> {
    let mut found = Vec::from_iter(census(layer));
    found.sort_by_key(|&(_, cells)| Reverse(cells));
    if found.len() > MOST_CATEGORIES {
        ledger.note(format!(
            "The driver \"{name}\" has {} codes, and only the {MOST_CATEGORIES} commonest get an effect of their own.",
            found.len()
        ));
    }
    found.into_iter().take(MOST_CATEGORIES).map(|(code, _)| code).collect()
}

/// The name of the layer that is 1 where the categorical driver called `driver` holds `code`.
pub(super) fn code_layer(driver: &str, code: i32) -> String {
    format!("{driver}={code}")
}

/// Those of the layers `names` that stand for a code of the driver called `driver`, with the codes.
pub(crate) fn code_layers<'a>(driver: &str, names: &[&'a str]) -> Vec<(&'a str, i32)> {
    let code = |name: &str| name.strip_prefix(driver)?.strip_prefix('=')?.parse().ok();
    names.iter().filter_map(|&name| Some((name, code(name)?))).collect()
}
