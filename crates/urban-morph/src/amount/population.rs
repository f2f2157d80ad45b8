//! The land that a town's future people will need.

use urban_core::{Error, Land, Result, check};

use super::course::{Course, Point};
use super::gains::{Gains, unit_of};
use super::sightings::count;
use crate::Record;

/// Newcomers explain the town's growth unless each would have taken more than this many times the
/// land of an inhabitant.
const MOST_LAND_RATIO: f64 = 3.0;

/// The number of people who live in the study area in one year, as counted or as expected.
///
/// Households or dwellings serve as well, if every figure counts the same. See
/// [`Amount::for_population`](crate::Amount::for_population).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Headcount {
    /// The year.
    pub year: i32,
    /// The number of people.
    pub people: f64,
}

impl Headcount {
    /// So many `people` in `year`.
    pub fn new(year: i32, people: f64) -> Self {
        Self { year, people }
    }
}

/// How a town's building goes with its people.
struct LandUse {
    sites_a_newcomer: f64,
    /// What is built whether or not anyone comes.
    sites_a_year: f64,
}

/// The sites gained between the last date and each year up to `year`. A record of one date has no
/// `gains`.
pub(super) fn course_of_building(
    record: &Record,
    gains: Option<&Gains>,
    counts: &[Headcount],
    year: i32,
    notes: &mut Vec<String>,
) -> Result<Course> {
    let (now, end) = (f64::from(record.last().year), f64::from(year));
    let people = population(counts, now, end, notes)?;
    let LandUse { sites_a_newcomer, sites_a_year } = land_use(record, gains, &people, notes);
    let (present, future) = (people.at(now), people.at(end).max(0.0));
    notes.extend((future < present).then(|| format!(
        "The population falls from {present:.0} in {now} to {future:.0} in {end}. No land is cleared for the people who leave."
    )));
    let built = |Point { year, value }| Point {
        year,
        value: sites_a_newcomer * value + sites_a_year * (year - now),
    };
    Ok(Course(people.rise(now, end).0.into_iter().map(built).collect()))
}

/// The figures as a course that serves from `now` to `end`.
fn population(counts: &[Headcount], now: f64, end: f64, notes: &mut Vec<String>) -> Result<Course> {
    let fault = |reason: String| Err(Error::TooLittleData { reason });
    let mut points = Vec::new();
    for &Headcount { year, people } in counts {
        let allowed = format!("above 0 and below 10¹² in {year}");
        check::that("the population", people, people > 0.0 && people < 1e12, &allowed)?;
        points.push(Point { year: year.into(), value: people });
    }
    points.sort_by(|one, other| one.year.total_cmp(&other.year));
    points.dedup();
    if let Some([one, other]) = points.windows(2).find(|pair| pair[0].year == pair[1].year) {
        let Point { year, value } = one;
        return fault(format!(
            "the population of {year} is given twice, as {value} and {}",
            other.value
        ));
    }
    let [first, .., last] = points[..] else {
        return fault(format!(
            "a demand from population needs figures for at least two years, such as {now} and {end}, and has {}",
            points.len()
        ));
    };
    if last.year <= now {
        return fault(format!(
            "a demand from population needs a figure for a year after the last date, {now}, and the latest is for {}",
            last.year
        ));
    }
    let people = Course(points);
    if people.at(now) <= 0.0 {
        return fault(format!(
            "the population figures begin in {}, and their trend leaves nobody at the last date, {now}",
            first.year
        ));
    }
    notes.extend((first.year > now).then(|| format!(
        "The population figures begin in {}, so their trend is taken back to {now}, where it gives {:.0}.",
        first.year,
        people.at(now)
    )));
    notes.extend((last.year < end).then(|| format!(
        "The population figures end in {}, so their trend is carried on to {end}, where it gives {:.0}.",
        last.year,
        people.at(end).max(0.0)
    )));
    Ok(people)
}

/// What the years that both the maps and the figures cover say of it.
fn land_use(
    record: &Record,
    gains: Option<&Gains>,
    people: &Course,
    notes: &mut Vec<String>,
) -> LandUse {
    let (now, unit) = (f64::from(record.last().year), unit_of(record));
    let sites_a_person = count(record, Land::Built) as f64 / people.at(now);
    let from = gains.map_or(now, |gains| gains.periods[0].from.max(people.0[0].year));
    let Some(gains) = gains.filter(|_| from < now) else {
        notes.push(format!(
            "The maps and the population figures share no period, so newcomers are given as much land as the inhabitants of {now} have: {:.1} {unit} for 1,000 people.",
            1e3 * sites_a_person
        ));
        return LandUse { sites_a_newcomer: sites_a_person, sites_a_year: 0.0 };
    };
    let (gained, newcomers) = (gains.since(from), people.at(now) - people.at(from));
    let past = format!("From {from} to {now} the town gained {gained:.0} {unit}");
    if newcomers > 0.0 && gained <= MOST_LAND_RATIO * sites_a_person * newcomers {
        let sites_a_newcomer = gained / newcomers;
        notes.push(format!(
            "{past} and {newcomers:.0} people. Newcomers are given as much land: {:.1} {unit} for 1,000 people.",
            1e3 * sites_a_newcomer
        ));
        return LandUse { sites_a_newcomer, sites_a_year: 0.0 };
    }
    let sites_a_year = (gained - sites_a_person * newcomers.max(0.0)) / (now - from);
    let change = match newcomers < 0.0 {
        true => format!("fell by {:.0}", -newcomers),
        false => format!("rose by only {newcomers:.0}"),
    };
    notes.push(format!(
        "{past} while its population {change}, so people do not explain its growth. It is taken to go on spreading by {sites_a_year:.1} {unit} a year, and any newcomers are given as much land as its inhabitants have: {:.1} {unit} for 1,000 people.",
        1e3 * sites_a_person
    ));
    LandUse { sites_a_newcomer: sites_a_person, sites_a_year }
}
