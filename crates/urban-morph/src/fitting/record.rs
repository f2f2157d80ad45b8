use std::sync::Arc;

use urban_core::{BuiltMap, Cell, Error, Grid, Land, LotGrid, Result};

/// A town in one year.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct DatedMap {
    /// The year.
    pub year: i32,
    /// The town.
    pub map: BuiltMap,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    cover: Option<Grid<i32>>,
}

impl DatedMap {
    /// `map`, as it was in `year`.
    pub fn new(year: i32, map: BuiltMap) -> Self {
        Self { year, map, cover: None }
    }

    /// Adds the class of land cover, such as field or forest, that each cell had in that year.
    ///
    /// A [`Landscape`](crate::Landscape) learns how readily each class is built on, and a forecast
    /// favours open land that has lately changed its class, as land does when it is cleared.
    #[must_use]
    pub fn with_cover(self, codes: Grid<i32>) -> Self {
        Self { cover: Some(codes), ..self }
    }

    /// The classes of land cover, if they were given.
    pub fn cover(&self) -> Option<&Grid<i32>> {
        self.cover.as_ref()
    }

    pub(crate) fn scene(&self) -> Scene<'_> {
        Scene { year: self.year, map: &self.map, cover: self.cover() }
    }
}

/// All that a model is shown of a town at one time.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) year: i32,
    pub(crate) map: &'a BuiltMap,
    pub(crate) cover: Option<&'a Grid<i32>>,
}

/// The maps of a real town at one date or more: the evidence that models are fitted to.
///
/// The time between two successive dates is a *period*. A *site* is the unit that gets built. It is
/// a cell, or a land lot if the record is made with [`of_lots`](Self::of_lots). A site is *gained*
/// in a period if it is vacant at the period's start and built at its end.
///
/// Real maps sometimes show built land turning open again. Such land is
/// [counted](Self::reverted_cells) and is treated as vacant from then on. The models themselves
/// never clear any land.
///
/// ```
/// use urban_core::{Demand, GrowthModel, Scatter};
/// use urban_morph::{BuiltMap, DatedMap, Record, Seed, Shape};
///
/// let history = Scatter.grow(&BuiltMap::central_cell(Shape::square(30)?), Demand::schedule([40, 60]), Seed::new(1))?;
/// let record = Record::new([1990, 2000, 2010].into_iter().zip(history.maps()).map(|(year, map)| DatedMap::new(year, map)))?;
/// assert_eq!(record.gains(), [40, 60]);
/// assert_eq!(record.extrapolate(2015)?, 30);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    dates: Vec<DatedMap>,
    lots: Option<Arc<LotGrid>>,
}

/// The sites that could be built between two dates.
pub(crate) struct Period<'a> {
    /// The date at its start.
    pub(crate) date: &'a DatedMap,
    pub(crate) start: &'a BuiltMap,
    pub(crate) end: &'a BuiltMap,
    /// Row-major indices of the cells that stand for them.
    pub(crate) sites: Vec<usize>,
    pub(crate) is_gained: Vec<bool>,
    pub(crate) gains: usize,
}

impl<'a> Period<'a> {
    pub(crate) fn scene(&self) -> Scene<'a> {
        self.date.scene()
    }

    pub(crate) fn gained_sites(&self) -> Vec<usize> {
        let sites = self.sites.iter().zip(&self.is_gained);
        sites.filter(|&(_, &is_gained)| is_gained).map(|(&site, _)| site).collect()
    }

    /// Whether it says anything about where a town grows.
    pub(crate) fn is_informative(&self) -> bool {
        self.start.built_count() > 0 && 0 < self.gains && self.gains < self.sites.len()
    }
}

impl Record {
    /// A record of cells. The dates may come in any order.
    ///
    /// # Errors
    /// If there is no date, a year comes twice, the maps lie on different grids, or a later map has
    /// fewer built cells than an earlier one, which suggests that the years are swapped. A record of
    /// four dates or more may shrink in a period, if one poor map explains that and would not fit
    /// better at another date.
    pub fn new(dates: impl IntoIterator<Item = DatedMap>) -> Result<Self> {
        let mut dates: Vec<DatedMap> = dates.into_iter().collect();
        dates.sort_by_key(|date| date.year);
        let fault = |reason: String| Err(Error::BadRecord { reason });
        if dates.is_empty() {
            return fault("it has no date".into());
        }
        for DatedMap { map, cover, .. } in &dates {
            cover.iter().try_for_each(|cover| map.frame().check_same(cover.frame()))?;
        }
        for (earlier, later) in dates.iter().zip(&dates[1..]) {
            earlier.map.frame().check_same(later.map.frame())?;
            if earlier.year == later.year {
                return fault(format!("the year {} comes twice", later.year));
            }
        }
        super::order::check_order(&dates)?;
        Ok(Self { dates, lots: None })
    }

    /// For parts of maps that were checked as wholes. A part may shrink where the whole grows.
    pub(super) fn unchecked(dates: Vec<DatedMap>) -> Self {
        Self { dates, lots: None }
    }

    /// A record of land lots, each of which is one site, built whole. A lot is built when its first
    /// cell is.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the lots lie on another grid.
    pub fn of_lots(lots: LotGrid, dates: impl IntoIterator<Item = DatedMap>) -> Result<Self> {
        let record = Self::new(dates)?;
        record.last().map.frame().check_same(lots.frame())?;
        Ok(Self { lots: Some(Arc::new(lots)), ..record })
    }

    /// The dates, earliest first.
    pub fn dates(&self) -> &[DatedMap] {
        &self.dates
    }

    /// The latest date.
    pub fn last(&self) -> &DatedMap {
        &self.dates[self.dates.len() - 1]
    }

    /// The lots, if the sites are lots.
    pub fn lots(&self) -> Option<&LotGrid> {
        self.lots.as_deref()
    }

    /// The number of sites gained in each period, earliest first.
    pub fn gains(&self) -> Vec<usize> {
        self.periods().map(|period| period.gains).collect()
    }

    /// The number of cells that turn from built to open, over all the periods.
    pub fn reverted_cells(&self) -> usize {
        self.dates
            .iter()
            .zip(&self.dates[1..])
            .map(|(earlier, later)| changes(&later.map, &earlier.map))
            .sum()
    }

    /// The number of sites that the town would gain between its last date and `year` at its recent
    /// pace. [`Amount::at_pace`](crate::Amount::at_pace) is the better demand for a forecast: it
    /// draws on the whole record, and has an interval.
    ///
    /// The pace is the mean over the latest periods that together last at least as long as the
    /// forecast, or over all the periods if the record is shorter than that. The gains are counted
    /// as for an [`Amount`](crate::Amount), and a later year never gets fewer sites.
    ///
    /// # Errors
    /// If there is one date only, or `year` is not after the last.
    pub fn extrapolate(&self, year: i32) -> Result<usize> {
        crate::amount::at_recent_pace(self, year)
    }

    /// The same record without its last date; `None` if that is its only one.
    pub fn without_last(&self) -> Option<Self> {
        (self.dates.len() > 1).then(|| Self {
            dates: self.dates[..self.dates.len() - 1].into(),
            lots: self.lots.clone(),
        })
    }

    pub(crate) fn check_dates(&self, least: usize, purpose: &str) -> Result<()> {
        match self.dates.len() {
            found if found < least => Err(Error::BadRecord {
                reason: format!("{purpose} needs at least {least} dates, and it has {found}"),
            }),
            _ => Ok(()),
        }
    }

    pub(crate) fn periods(&self) -> impl DoubleEndedIterator<Item = Period<'_>> {
        self.dates.windows(2).map(|pair| {
            let (start, end) = (&pair[0].map, pair[1].map.as_slice());
            let mut sites = self.vacant_sites(start);
            sites.retain(|&site| end[site] != Land::NoData);
            let is_gained: Vec<bool> = sites.iter().map(|&site| end[site] == Land::Built).collect();
            Period {
                date: &pair[0],
                start,
                end: &pair[1].map,
                sites,
                gains: is_gained.iter().filter(|&&gained| gained).count(),
                is_gained,
            }
        })
    }

    /// The latest informative periods that together gained `sites`, or all of them, latest first.
    pub(crate) fn latest_periods(&self, sites: usize) -> impl Iterator<Item = Period<'_>> {
        let mut seen = None;
        self.periods().rev().filter(Period::is_informative).take_while(move |period| {
            let before = seen.replace(seen.unwrap_or(0) + period.gains);
            before.is_none_or(|before| before < sites)
        })
    }

    /// All the time up to `date`, as one period in which its built sites were gained. No map shows
    /// the empty land, so its map stands at both ends.
    pub(super) fn founding<'a>(&self, date: &'a DatedMap) -> Period<'a> {
        let map = &date.map;
        let sites = self.sites_where(map, |land| matches!(land, Land::Vacant | Land::Built));
        let is_gained = Vec::from_iter(sites.iter().map(|&it| map.as_slice()[it] == Land::Built));
        let gains = is_gained.iter().filter(|&&gained| gained).count();
        Period { date, start: map, end: map, sites, is_gained, gains }
    }

    pub(crate) fn vacant_sites(&self, map: &BuiltMap) -> Vec<usize> {
        self.sites_where(map, |land| land == Land::Vacant)
    }

    fn sites_where(&self, map: &BuiltMap, accepts: impl Fn(Land) -> bool) -> Vec<usize> {
        let is_wanted = |&index: &usize| accepts(map.as_slice()[index]);
        match &self.lots {
            None => (0..map.shape().cell_count()).filter(is_wanted).collect(),
            Some(lots) => lots
                .lots()
                .iter()
                .filter_map(|cells| map.shape().index_of(cells[0]))
                .filter(is_wanted)
                .collect(),
        }
    }

    /// `map` with `sites` built.
    pub(crate) fn with_built(
        &self,
        map: &BuiltMap,
        sites: impl IntoIterator<Item = usize>,
    ) -> Result<BuiltMap> {
        let mut grown = map.clone();
        sites.into_iter().try_for_each(|site| grown.build(map.shape().cell_at(site)))?;
        for cells in self
            .lots
            .iter()
            .flat_map(|lots| lots.lots())
            .filter(|cells| map.get(cells[0]) == Land::Vacant)
        {
            if grown.get(cells[0]) == Land::Built {
                cells[1..]
                    .iter()
                    .filter(|&&cell| map.get(cell) == Land::Vacant)
                    .try_for_each(|&cell| grown.build(cell))?;
            }
        }
        Ok(grown)
    }

    /// `map` with nodata on every cell that does not stand for a site, so that lots count once.
    pub(crate) fn one_cell_a_site(&self, map: &BuiltMap) -> Result<BuiltMap> {
        let Some(lots) = &self.lots else { return Ok(map.clone()) };
        let firsts: std::collections::HashSet<Cell> =
            lots.lots().iter().map(|cells| cells[0]).collect();
        BuiltMap::from_fn(map.frame(), |cell| {
            if firsts.contains(&cell) { map.get(cell) } else { Land::NoData }
        })
    }
}

/// The cells that are open in `from` and built in `to`.
pub(super) fn changes(from: &BuiltMap, to: &BuiltMap) -> usize {
    from.as_slice()
        .iter()
        .zip(to.as_slice())
        .filter(|&(&from, &to)| crate::bitmap::is_open(from) && to == Land::Built)
        .count()
}
