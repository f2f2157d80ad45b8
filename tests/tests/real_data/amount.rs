//! How often the interval of the amount holds what eleven places really built.

use urban_growth::morph::Amount;
use urban_growth::prelude::*;
use urban_tests::data;

/// One prediction of a later date from some earlier ones.
struct Trial {
    place: usize,
    /// The trials of a place share a weight of 1.
    weight: f64,
    real: f64,
    amount: Amount,
    at_last_pace: f64,
    /// The factor by which the interval widens for the length of the forecast.
    widening: f64,
}

fn maps(place: &str, stem: &str, built: &str, years: &[i32]) -> Vec<DatedMap> {
    let reader = Reader::new().with_built(built.parse::<urban_growth::io::Classes>().unwrap());
    let read = |year| reader.open(data(&format!("growth/{place}/{stem}_{year}.tif"))).unwrap();
    years.iter().map(|&year| DatedMap::new(year, read(year).built_map().unwrap().value)).collect()
}

fn year_built(file: &str, years: &[i32]) -> Vec<DatedMap> {
    let history = Reader::new().history(data(&format!("growth/{file}")), years).unwrap();
    years.iter().zip(history.maps()).map(|(&year, map)| DatedMap::new(year, map)).collect()
}

fn places() -> [Vec<DatedMap>; 11] {
    let valledupar = Vec::from_iter((1985..=1986).chain(1988..=1991).chain(1997..=2018));
    let decades = Vec::from_iter((1910..=2020).step_by(10));
    [
        maps("valledupar", "urban", "1", &valledupar),
        maps("plum-island", "landuse", "2", &[1985, 1991, 1999]),
        // The epochs that lie nearest to observations. The others are interpolated.
        year_built("washington-dc/year_built_utm18n.tif", &[1975, 1990, 2000, 2015, 2020]),
        year_built("hamden-lots/year_built_30m.tif", &decades[..11]),
        year_built("conakry/year_built.tif", &[1975, 1990, 2000, 2014]),
        maps("munich", "landuse", "111-142", &[2000, 2006, 2012, 2018]),
        maps("warsaw", "urban", "1", &[1990, 2000, 2006, 2012, 2018]),
        maps("ben-cat", "landuse", "3", &[2000, 2010, 2020]),
        maps("northampton", "landuse", "21-24", &[2001, 2004, 2006, 2008, 2011, 2013, 2016, 2019]),
        year_built("easthampton/year_built_30m.tif", &decades),
        maps("istanbul", "landuse", "1,2", &[2007, 2014, 2020]),
    ]
}

/// A trial for each triple of dates. The record is its first two, or if `is_long`, those and the
/// dates between them, of which there must be some.
fn trials(places: &[Vec<DatedMap>], is_long: bool) -> Vec<Trial> {
    let mut all = Vec::new();
    for (place, dates) in places.iter().enumerate() {
        let gained = |from: usize, to: usize| {
            Record::new([dates[from].clone(), dates[to].clone()]).unwrap().gains()[0] as f64
        };
        let years = |from: usize, to: usize| f64::from(dates[to].year - dates[from].year);
        let before = all.len();
        for last in 1..dates.len() - 1 {
            let later = Vec::from_iter((last + 1..dates.len()).map(|to| (to, gained(last, to))));
            for first in 0..last - usize::from(is_long) {
                let used = (first..=last).filter(|&it| is_long || it == first || it == last);
                let record = Record::new(used.map(|date| dates[date].clone())).unwrap();
                let previous = if is_long { last - 1 } else { first };
                let last_pace = gained(previous, last) / years(previous, last);
                all.extend(later.iter().map(|&(to, real)| Trial {
                    place,
                    weight: 1.0,
                    real,
                    amount: Amount::at_pace(&record, dates[to].year).unwrap(),
                    at_last_pace: last_pace * years(last, to),
                    widening: (years(first, to) / years(first, last)).powf(0.25),
                }));
            }
        }
        let count = (all.len() - before) as f64;
        all[before..].iter_mut().for_each(|trial| trial.weight /= count);
    }
    all
}

impl Trial {
    /// The ends of the interval over the amount, had its learnt constant been `scale` times what
    /// it is.
    fn ends(&self, scale: f64) -> [f64; 2] {
        let reach = scale * self.reach();
        [(1.0 - reach).max(0.0).powi(2) / self.widening, (1.0 + reach).powi(2) * self.widening]
    }

    fn reach(&self) -> f64 {
        (self.amount.high as f64 / self.amount.sites as f64 / self.widening).sqrt() - 1.0
    }

    /// The least scale at which the interval holds the real amount.
    fn needed_scale(&self) -> f64 {
        let ratio = self.real / self.amount.sites as f64;
        let (above, below) = ((ratio / self.widening).sqrt(), (ratio * self.widening).sqrt());
        (above - 1.0).max(1.0 - below) / self.reach()
    }

    fn miss(&self, sites: f64) -> f64 {
        (sites / self.real).max(self.real / sites)
    }
}

fn quantile<'a>(
    trials: impl IntoIterator<Item = &'a Trial>,
    share: f64,
    value: impl Fn(&Trial) -> f64,
) -> f64 {
    let mut trials = Vec::from_iter(trials);
    trials.sort_by(|one, other| value(one).total_cmp(&value(other)));
    let mut left = share * trials.iter().map(|trial| trial.weight).sum::<f64>();
    let reaches = |trial: &&Trial| {
        left -= trial.weight;
        left <= 0.0
    };
    value(trials.into_iter().find(reaches).unwrap())
}

fn share(trials: &[Trial], holds: impl Fn(&Trial) -> bool) -> f64 {
    let weight = |trial: &Trial| trial.weight;
    trials.iter().filter(|it| holds(it)).map(weight).sum::<f64>()
        / trials.iter().map(weight).sum::<f64>()
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn the_interval_holds_the_real_amount_at_places_that_it_did_not_learn_from() {
    let places = places();
    let [short, long] = [false, true].map(|is_long| trials(&places, is_long));
    let learnt_without = |place: usize| {
        let others = short.iter().chain(&long).filter(|trial| trial.place != place);
        quantile(others, 0.9, Trial::needed_scale)
    };
    let scales = Vec::from_iter((0..places.len()).map(learnt_without));
    let from_all = learnt_without(places.len());
    println!("the constant over ours: {from_all:.3}, and without each place {scales:.2?}");
    assert!((from_all - 1.0).abs() < 0.05, "{from_all}");

    for (name, trials) in [("two dates", &short), ("more dates", &long)] {
        let median = |value: &dyn Fn(&Trial) -> f64| quantile(trials, 0.5, value);
        let is_held = |it: &Trial| it.needed_scale() <= scales[it.place];
        let held = share(trials, is_held);
        let ours =
            share(trials, |it| (it.amount.low..=it.amount.high).contains(&(it.real as usize)));
        let [low, high] = [0, 1].map(|end| median(&|it| it.ends(scales[it.place])[end]));
        let width = median(&|it| it.ends(scales[it.place])[1] - it.ends(scales[it.place])[0]);
        let miss = median(&|it| it.miss(it.amount.sites as f64));
        let last_miss = median(&|it| it.miss(it.at_last_pace));
        println!(
            "{name}: {} trials; holds {held:.3} ({ours:.3} with our constant); from {low:.2} to {high:.2} times the amount, width {width:.2}; misses by {miss:.2}, and the last pace by {last_miss:.2}",
            trials.len()
        );
        for own in trials.chunk_by(|one, next| one.place == next.place) {
            println!("  place {}: holds {:.2} of {}", own[0].place, share(own, is_held), own.len());
        }
        assert!((0.8..=0.95).contains(&held), "{name}: {held}");
        assert!(miss <= last_miss * 1.01, "{name}: {miss} against {last_miss}");
    }
}
