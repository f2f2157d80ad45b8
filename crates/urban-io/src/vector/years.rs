//! Years, from the many ways in which registers write dates.

use std::ops::RangeInclusive;

use super::{Features, Value};
use crate::Result;

/// The years that are believed when they are picked out of a longer number or out of words.
const LIKELY: RangeInclusive<i64> = 1000..=2200;
const DAY_IN_MILLISECONDS: f64 = 86_400_000.0;

/// What an attribute says about a year. [`Features::years`] gives one for each feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dating {
    /// This year, which is above 0.
    Year(i32),
    /// There is no value, or a mark for none such as 0, −9999 or `NA`.
    Missing,
    /// There is a value, but it does not tell one year. Examples are `old`, `12/04/65`,
    /// `1960-1970` and 9999.
    Unreadable,
}

impl Dating {
    /// The year, if there is one.
    pub fn year(self) -> Option<i32> {
        if let Self::Year(year) = self { Some(year) } else { None }
    }

    fn of(value: &Value) -> Self {
        match (value.number(), value.text()) {
            (Some(number), _) => Self::of_number(number),
            (_, Some(text)) => Self::of_text(&text.trim().to_lowercase()),
            _ => Self::Unreadable,
        }
    }

    fn of_number(number: f64) -> Self {
        let whole = number as i64;
        let is_day = |a: i64, b: i64| a.min(b) <= 12 && a.max(b) <= 31;
        let leading = |day: i64| (day / 100 % 100 <= 12 && day % 100 <= 31).then_some(day / 10_000);
        let trailing =
            |day: i64| is_day(day / 1_000_000, day / 10_000 % 100).then_some(day % 10_000);
        let likely = |year: Option<i64>| year.filter(|year| LIKELY.contains(year));
        let year = match whole {
            -99_999..=0 => return Self::Missing,
            // This may be 1,965 with a point between its thousands.
            1..=9 if number.fract() != 0.0 => None,
            1..=9998 => Some(whole),
            100_000..=999_999 => likely(leading(whole * 100)),
            1_000_000..=99_999_999 => likely(leading(whole)).or(likely(trailing(whole))),
            10_000_000_000_000.. => likely(leading(whole / 1_000_000)),
            // ArcGIS exports a date as milliseconds since 1970.
            _ if whole.unsigned_abs() >= 100_000_000 && whole % 100_000 == 0 => {
                likely(Some(year_of_day((number / DAY_IN_MILLISECONDS).floor() as i64)))
            }
            _ => None,
        };
        year.map_or(Self::Unreadable, |year| Self::Year(year as i32))
    }

    fn of_text(text: &str) -> Self {
        if ["", "-", "na", "n/a", "nan", "nat", "null", "none"].contains(&text) {
            return Self::Missing;
        }
        let is_digit = |c: char| c.is_ascii_digit();
        let date = text.split_once(':').map_or(text, |(start, _)| start.trim_end_matches(is_digit));
        let numbers: Vec<&str> = date.split(|c| !is_digit(c)).filter(|it| !it.is_empty()).collect();
        let is_day_or_month = |it: &&str| it.len() <= 2 && it.parse().is_ok_and(|it: u8| it <= 31);
        let rest: Vec<&str> = numbers.iter().copied().filter(|it| !is_day_or_month(it)).collect();
        let year = match rest[..] {
            ["0000"] => return Self::Missing,
            [year] if year.len() == 4 && numbers.len() <= 3 => year.parse().ok(),
            // A compact date before its time, as in 19650412T103000.
            [day, ..] if day.len() == 8 && date.starts_with(&format!("{day}t")) => {
                return day.parse().map_or(Self::Unreadable, Self::of_number);
            }
            _ => None,
        };
        year.filter(|it| LIKELY.contains(it)).map_or(Self::Unreadable, |it| Self::Year(it as i32))
    }
}

/// The year that holds this day, counted from the first of January 1970.
fn year_of_day(day: i64) -> i64 {
    let leap_days = |year: i64| (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let start = |year: i64| 365 * (year - 1970) + leap_days(year) - leap_days(1970);
    let guess = 1970 + (day as f64 / 365.2425).floor() as i64;
    guess - i64::from(day < start(guess)) + i64::from(day >= start(guess + 1))
}

impl<G> Features<G> {
    /// The year in each feature's value of `field`, which may be a year or a whole date.
    ///
    /// A date may be a number such as 19650412, milliseconds since 1970, or text whose year has
    /// four digits, such as `1965-04-12`, `12/04/1965` or `April 1965`.
    ///
    /// ```
    /// use urban_io::{Dating, Features, geo::Point};
    ///
    /// let houses = Features::new([Point::new(0.0, 0.0); 3], None);
    /// let years = houses.with_field("built", ["12/04/1965", "0", "old"])?.years("built")?;
    /// assert_eq!(years, [Dating::Year(1965), Dating::Missing, Dating::Unreadable]);
    /// # Ok::<(), urban_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such field.
    pub fn years(&self, field: &str) -> Result<Vec<Dating>> {
        let column = self.column(field)?;
        Ok((0..self.len()).map(|row| column.get(row).map_or(Dating::Missing, Dating::of)).collect())
    }
}
