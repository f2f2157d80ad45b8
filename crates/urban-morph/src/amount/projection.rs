use urban_core::{Error, Land, Result};

use super::course::{Course, Point};
use super::gains::Gains;
use super::pace::{Doubt, years_until};
use super::population::course_of_building;
use super::sightings::count;
use crate::{Headcount, Record};

/// The number of sites that a town is expected to gain between its last date and a later year,
/// with a 90% interval. It can serve as the demand of a forecast.
///
/// The amount is far less certain than the place, so show the interval with it. The interval is
/// wide if the record has few periods, if their paces differ, or if the forecast lasts longer than
/// the record. It reaches further above the amount than below it. A later year never has a smaller
/// amount.
///
/// The maps are not taken at their word. A site counts as gained once at most, and only if it
/// stays built. Growth under nodata is estimated from the other dates, and growth on excluded land
/// counts like any other. The [`notes`](Self::notes) tell of each of these.
///
/// ```
/// use urban_core::{Demand, GrowthModel, Scatter};
/// use urban_morph::{Amount, BuiltMap, DatedMap, Record, Seed, Shape};
///
/// let history = Scatter.grow(&BuiltMap::central_cell(Shape::square(40)?), Demand::schedule([100, 100]), Seed::new(1))?;
/// let record = Record::new([2000, 2010, 2020].into_iter().zip(history.maps()).map(|(year, map)| DatedMap::new(year, map)))?;
/// let amount = Amount::at_pace(&record, 2040)?;
/// assert_eq!(amount.sites, 200);
/// assert!(amount.low < 100 && amount.high > 400);
/// assert_eq!(amount.by(2025).map(|sooner| sooner.sites), Some(50));
/// assert_eq!(amount.year_reaching(150).map(f64::round), Some(2035.0));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Amount {
    /// The year by which the sites are gained.
    pub year: i32,
    /// The number of sites that is expected.
    pub sites: usize,
    /// The low end of the 90% interval.
    pub low: usize,
    /// The high end. It is never more than the sites that are vacant.
    pub high: usize,
    /// What was estimated, doubted or left out, in sentences for people.
    pub notes: Vec<String>,
    /// The record's last date.
    start: i32,
    /// The sites gained since then.
    course: Course,
    doubt: Doubt,
}

impl Amount {
    /// The amount if the town keeps its pace until `year`.
    ///
    /// The pace is the mean over the whole record, in which a year counts half as much as the one
    /// twenty years after it.
    ///
    /// # Errors
    /// If the record has one date only, `year` is not after the last, or the amount is more than
    /// the vacant sites.
    pub fn at_pace(record: &Record, year: i32) -> Result<Self> {
        let (gains, years) = (Gains::of(record)?, years_until(record, year)?);
        let course = Course(vec![
            Point { year: record.last().year.into(), value: 0.0 },
            Point { year: year.into(), value: gains.pace() * years },
        ]);
        Self::along(course, Doubt::of(&gains), gains.notes, record, year)
    }

    /// The amount that the people who are expected by `year` will need.
    ///
    /// Give figures for the past and for the future, in any order. The population follows a
    /// straight line between them, and the nearest line beyond them. Each newcomer is given as much
    /// land as a newcomer took in the years that both the figures and the record cover. If they
    /// share no period, that is the land that an inhabitant has at the last date.
    ///
    /// A town that spread while its population fell or hardly rose is taken to go on spreading at
    /// that pace, besides giving any newcomers the land of an inhabitant. Nothing is ever cleared.
    ///
    /// The interval is as wide as that of the [pace](Self::at_pace), and always reaches up to the
    /// amount that the pace gives. It does not allow for errors in the figures themselves.
    ///
    /// ```
    /// use urban_core::{Demand, GrowthModel, Scatter};
    /// use urban_morph::{Amount, BuiltMap, DatedMap, Headcount, Record, Seed, Shape};
    ///
    /// let history = Scatter.grow(&BuiltMap::empty(Shape::square(40)?), Demand::schedule([400, 100]), Seed::new(1))?;
    /// let record = Record::new([2010, 2020].into_iter().zip(history.maps().skip(1)).map(|(year, map)| DatedMap::new(year, map)))?;
    /// let people = [Headcount::new(2010, 8_000.0), Headcount::new(2020, 10_000.0), Headcount::new(2030, 16_000.0)];
    /// assert_eq!(Amount::for_population(&record, &people, 2030)?.sites, 300);
    /// # Ok::<(), urban_morph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are figures for fewer than two years, or for none after the last date; if a figure
    /// is not above 0, or a year has two different ones; if `year` is not after the last date; or if
    /// the amount is more than the vacant sites.
    pub fn for_population(record: &Record, people: &[Headcount], year: i32) -> Result<Self> {
        years_until(record, year)?;
        let gains = (record.dates().len() > 1).then(|| Gains::of(record)).transpose()?;
        let mut notes = gains.as_ref().map_or(Vec::new(), |gains| gains.notes.clone());
        let course = course_of_building(record, gains.as_ref(), people, year, &mut notes)?;
        let doubt = gains.as_ref().map_or(Doubt::OF_ONE_DATE, Doubt::of);
        Self::along(course, doubt, notes, record, year)
    }

    fn along(
        course: Course,
        doubt: Doubt,
        notes: Vec<String>,
        record: &Record,
        year: i32,
    ) -> Result<Self> {
        let start = record.last().year;
        let unbounded =
            Self { year, sites: 0, low: 0, high: usize::MAX, notes, start, course, doubt };
        unbounded.in_year(year).within(count(record, Land::Vacant))
    }

    /// The same amount where only so many sites are `vacant`, as when a plan bars some land. If
    /// that cuts the interval short, a note says so.
    ///
    /// # Errors
    /// If the amount is more than that.
    pub fn within(mut self, vacant: usize) -> Result<Self> {
        const CUT: &str = "The interval of the amount ends where the vacant land runs out.";
        if self.sites > vacant {
            return Err(Error::DemandExceedsVacant { demand: self.sites, vacant });
        }
        if self.high > vacant && self.notes.iter().all(|note| note != CUT) {
            self.notes.push(CUT.into());
        }
        Ok(Self { high: self.high.min(vacant), ..self })
    }

    /// The part of this amount that is gained by an earlier year, with its own interval and the
    /// same notes. It is `None` before the record's last date and after this amount's year.
    pub fn by(&self, year: i32) -> Option<Self> {
        (self.start..=self.year).contains(&year).then(|| self.clone().in_year(year))
    }

    /// The moment at which the town is expected to have gained so many sites, as a year with a
    /// fraction. It is the record's last date for 0, and `None` for more than this amount.
    pub fn year_reaching(&self, sites: usize) -> Option<f64> {
        // The amount is rounded, so its last site may lie just beyond the course.
        let unrounded = (sites as f64).min(self.course.at(self.year.into()));
        let year = self.course.year_reaching(unrounded).unwrap_or(self.year.into());
        (sites <= self.sites).then_some(year)
    }

    fn in_year(self, year: i32) -> Self {
        let (end, start) = (f64::from(year), f64::from(self.start));
        let (sites, years) = (self.course.at(end), end - start);
        // The interval widens even while nothing is built, but what is built stays.
        let earlier = self.course.0.iter().filter(|point| point.year < end);
        let lows = earlier.map(|point| self.doubt.low(point.value, point.year - start));
        let low = lows.fold(self.doubt.low(sites, years), f64::max);
        Self {
            year,
            sites: sites.round() as usize,
            low: low.floor() as usize,
            high: self.high.min(self.doubt.high(sites, years).ceil() as usize),
            ..self
        }
    }
}
