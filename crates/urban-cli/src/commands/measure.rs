use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::io::{Axis, Chart, Content, Drawing};
use urban_growth::morph::{Primacy, Scaling, area_perimeter_exponent, box_dimension};
use urban_growth::prelude::*;

use crate::failure::{Failure, Result};
use crate::flags::{Global, MapFlags, SeedFlag, position};
use crate::report::{Report, number};

/// A long history is measured at this many evenly spaced steps.
const MOST_STEPS: usize = 50;

/// Measure the form of a town: indicators, clusters and scaling
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban measure urban_2018.tif --sizes sizes.png
  urban measure urban_*.tif --json")]
pub(crate) struct Measure {
    /// The town. Of several dates, the last is measured, and all give the area-perimeter exponent
    #[arg(value_name = "MAP", required = true)]
    maps: Vec<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    reading: MapFlags,
    /// Neighbours that join cells into clusters; the nine indicators always use 4
    #[arg(long, value_enum, default_value_t = Touching::Four)]
    neighbours: Touching,
    /// Smallest cluster in the power law and the test of primacy
    #[arg(long, value_name = "CELLS", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    lower_bound: u32,
    /// Centre of the radial measures, in the map's coordinates [default: the town's centroid]
    #[arg(long, value_name = "X,Y", value_parser = position, allow_hyphen_values = true)]
    centre: Option<Position>,
    /// Plot the density of cluster sizes: .png or .svg
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    sizes: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
}

#[derive(Clone, Copy, Debug, ValueEnum, Serialize)]
#[serde(rename_all = "snake_case")]
enum Touching {
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
}

impl Measure {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (last, earlier) = self.maps.split_last().ok_or(Failure::new("no map was given"))?;
        let mut town = self.reading.read(last, global)?;
        let area_perimeter = if earlier.is_empty() {
            self.reading.grown(last, global)?.as_ref().and_then(area_perimeter_of)
        } else {
            let maps = earlier.iter().map(|path| town.other_date(path, &self.reading, global));
            area_perimeter_exponent(maps.collect::<Result<Vec<_>>>()?.iter().chain([&town.map]))
        };
        let (map, seed) = (&town.map, self.seed.get());
        let record = Provenance::new("measure").with("flags", self).with_seed(seed);
        let writer = Writer::new(record).protecting(town.files());
        self.sizes.iter().try_for_each(|path| writer.check(path, Content::Drawing))?;
        let radial = match self.centre {
            Some(position) => {
                let outside = urban_growth::Error::OutsideMap { position };
                RadialProfile::centred_on(map, map.frame().cell_at(position).ok_or(outside)?)?
            }
            None => RadialProfile::of(map),
        };

        let report = Report::default().grid(map.frame()).value("built_cells", map.built_count());
        let report = report.fields(Indicators::of_seeded(map, seed));
        let report = self
            .clusters(report, map, &writer)?
            .json("radius_of_gyration_m", radial.radius_of_gyration())
            .line("radius of gyration", radial.radius_of_gyration().map(|it| number(it) + " m"));
        let fits = [
            ("radial_dimension", radial.dimension(), "m"),
            ("box_dimension", box_dimension(map), "m"),
            ("density_gradient_per_km", radial.density_gradient(), "m"),
            ("area_perimeter_exponent", area_perimeter, "cells"),
        ];
        let report = fits.into_iter().fold(report, |report, (key, fit, unit)| {
            let text = fit.as_ref().map(|fit| describe(fit, unit));
            report.line(&key.replace('_', " "), text).json(key, fit)
        });
        Ok(report.outputs(self.sizes.as_slice()))
    }

    fn clusters(&self, report: Report, map: &BuiltMap, writer: &Writer) -> Result<Report> {
        let clusters = Clusters::of(
            map,
            match self.neighbours {
                Touching::Four => Neighbours::Four,
                Touching::Eight => Neighbours::Eight,
            },
        );
        let (sizes, bound) = (clusters.sizes(), self.lower_bound as usize);
        let (law, tail) = (PowerLaw::fit(sizes, bound), PowerLaw::fit_tail(sizes));
        let primacy = Primacy::of(sizes, bound, self.seed.get());
        if let Some(path) = &self.sizes {
            writer.drawing(path, &size_chart(&clusters, law.as_ref()))?;
        }
        let text = |law: &PowerLaw| {
            let PowerLaw { exponent, standard_error, count, lower_bound, .. } = law;
            format!(
                "{exponent:.3} ± {standard_error:.3} ({count} clusters of size ≥ {lower_bound})"
            )
        };
        let without_largest = primacy.as_ref().and_then(|it| it.without_largest.as_ref());
        Ok(report
            .value("clusters", clusters.count())
            .value("largest_cluster_cells", sizes.first())
            .value("largest_cluster_share", clusters.largest_share())
            .json("size_density", clusters.size_density())
            .line("power law", law.as_ref().map(text))
            .line("  in its tail", tail.as_ref().map(text))
            .line("  without the largest", without_largest.map(text))
            .line("primacy", primacy.as_ref().map(|it| format!("p = {}", number(it.p_value))))
            .json("power_law", law)
            .json("power_law_tail", tail)
            .json("primacy", primacy))
    }
}

fn area_perimeter_of(history: &History) -> Option<Scaling> {
    let (steps, count) = (history.step_count(), history.step_count().min(MOST_STEPS));
    area_perimeter_exponent((0..=count).filter_map(|at| history.at(steps * at / count.max(1))))
}

fn describe(fit: &Scaling, unit: &str) -> String {
    let Scaling { value, standard_error, from, to, .. } = fit;
    let goodness = fit.r_squared.map_or(String::new(), |share| format!(", R² {share:.3}"));
    format!("{value:.3} ± {standard_error:.3} (from {from:.0} to {to:.0} {unit}{goodness})")
}

/// The density of cluster sizes, and the law scaled to the share of clusters that it covers.
pub(super) fn size_chart(clusters: &Clusters<'_>, law: Option<&PowerLaw>) -> Drawing {
    let bins = clusters.size_density();
    let mut chart = Chart::new(Axis::log("Cluster size (cells)"), Axis::log("Density"))
        .points("Observed", bins.iter().map(|bin| (bin.size(), bin.density)));
    if let Some((law, &largest)) = law.zip(clusters.sizes().first()) {
        let share = law.count as f64 / clusters.count() as f64;
        let ends = [law.lower_bound, largest].map(|at| (at as f64, share * law.probability(at)));
        chart = chart.line(&format!("Power law, exponent {:.2}", law.exponent), ends);
    }
    chart.with_title("Cluster sizes").draw()
}
