use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::morph::{Scaling, ZoneForm};
use urban_growth::prelude::*;
use urban_growth::study::{MapMeasure, MapReport, Product, rounded};

use crate::failure::Result;
use crate::flags::{Global, MapFlags, SeedFlag, ZoneFlags, outputs, position};
use crate::report::Report;

/// Measure the form of a town: indicators, clusters and scaling
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban measure urban_2018.tif --sizes sizes.png
  urban measure urban_2018.tif --zones wards.gpkg --zone-field name --csv wards.csv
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
    #[command(flatten)]
    #[serde(flatten)]
    zones: ZoneFlags,
    /// Write a row for each zone: .csv
    #[arg(long, help_heading = "Zones", value_name = "FILE", requires = "zones")]
    #[serde(skip)]
    csv: Option<PathBuf>,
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
        let job = MapMeasure::new()
            .with_reader(self.reading.reader(global))
            .with_lower_bound(self.lower_bound as usize)
            .with_neighbours(match self.neighbours {
                Touching::Four => Neighbours::Four,
                Touching::Eight => Neighbours::Eight,
            });
        let job = self.centre.into_iter().fold(job, MapMeasure::centred_on);
        let job = self.zones.file().into_iter().fold(job, MapMeasure::with_zones);
        let outputs = outputs(Provenance::new("measure").with("flags", self), [])
            .with(Product::ClusterSizes, &self.sizes)
            .with(Product::ZoneTable, &self.csv);
        let found = job.run(&self.maps, &outputs, self.seed.get())?;
        let report = report(&found).list("zones", found.zones.iter().map(zone));
        Ok(report.notes(&found.notes).outputs(outputs.paths()))
    }
}

fn report(found: &MapReport) -> Report {
    let MapReport { power_law, power_law_tail, primacy, radius_of_gyration, .. } = found;
    let law = |PowerLaw { exponent, standard_error, count, lower_bound, .. }: &PowerLaw| {
        format!("{exponent:.3} ± {standard_error:.3} ({count} clusters of size ≥ {lower_bound})")
    };
    let without_largest = primacy.as_ref().and_then(|it| it.without_largest.as_ref());
    let report = Report::default()
        .grid(&found.frame)
        .value("built_cells", found.built_cells)
        .fields(found.indicators)
        .value("clusters", found.clusters)
        .value("largest_cluster_cells", found.largest_cluster_cells)
        .value("largest_cluster_share", found.largest_cluster_share)
        .json("size_density", &found.size_density)
        .line("power law", power_law.as_ref().map(law))
        .line("  in its tail", power_law_tail.as_ref().map(law))
        .line("  without the largest", without_largest.map(law))
        .line("primacy", primacy.as_ref().map(|it| format!("p = {}", rounded(it.p_value))))
        .json("power_law", power_law)
        .json("power_law_tail", power_law_tail)
        .json("primacy", primacy)
        .json("radius_of_gyration_m", radius_of_gyration)
        .line("radius of gyration", radius_of_gyration.map(|it| rounded(it) + " m"));
    let fits = [
        ("radial_dimension", &found.radial_dimension, "m"),
        ("box_dimension", &found.box_dimension, "m"),
        ("density_gradient_per_km", &found.density_gradient, "m"),
        ("area_perimeter_exponent", &found.area_perimeter_exponent, "cells"),
    ];
    fits.into_iter().fold(report, |report, (key, fit, unit)| {
        let text = fit.as_ref().map(|fit| describe(fit, unit));
        report.line(&key.replace('_', " "), text).json(key, fit)
    })
}

fn zone(form: &ZoneForm) -> Report {
    let ZoneForm { zone, cells, built_cells, indicators, .. } = form;
    let (density, components) = (rounded(indicators.density), indicators.components);
    let text =
        format!("{built_cells} of {cells} cells built, density {density}, components {components}");
    Report::default()
        .line(&format!("zone {zone}"), text)
        .json("zone", zone)
        .json("cells", cells)
        .json("built_cells", built_cells)
        .json("vacant_cells", form.vacant_cells)
        .json_fields(indicators)
        .json("clusters", form.clusters)
        .json("largest_cluster_cells", form.largest_cluster_cells)
        .json("largest_cluster_share", form.largest_cluster_share)
}

fn describe(fit: &Scaling, unit: &str) -> String {
    let Scaling { value, standard_error, from, to, .. } = fit;
    let goodness = fit.r_squared.map_or(String::new(), |share| format!(", R² {share:.3}"));
    format!("{value:.3} ± {standard_error:.3} (from {from:.0} to {to:.0} {unit}{goodness})")
}
