use std::path::Path;

use urban_core::{Seed, Table};
use urban_io::{Axis, Chart, Content, Drawing};
use urban_morph::{Placement, Typology, TypologyBuilder, diversity};

use super::real::RealDistricts;
use crate::{Outputs, Product, Result};

const CURVE_CLASSES: usize = 10;

/// The job of sorting real districts into types, by a typology that is learnt or given.
///
/// The table can be that of a [`DistrictSample`](crate::DistrictSample), or the one that was
/// published with the paper. Only complete rows with a density between 0.05 and 0.8 are used.
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_morph::TypologyBuilder;
/// use urban_study::{DistrictTypes, Outputs, Product};
///
/// let outputs = Outputs::to("classes.csv").with(Product::Typology, ["types.toml"]);
/// let report = DistrictTypes::learning(TypologyBuilder::new()).run("real.csv", &outputs, Seed::new(0))?;
/// println!("districts in each class: {:?}", report.class_sizes);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistrictTypes {
    builder: TypologyBuilder,
    given: Option<Typology>,
    columns: Vec<String>,
}

/// What a [`DistrictTypes`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct TypologyReport {
    /// The number of rows in the table.
    pub rows: usize,
    /// The typology.
    pub typology: Typology,
    /// Where each district that was used lies in it.
    pub placements: Vec<Placement>,
    /// The number of districts in each class.
    pub class_sizes: Vec<usize>,
    /// The share of the variance that the first component explains, then the first two, and so on.
    pub cumulative_variance: Vec<f64>,
    /// How evenly the districts are spread over the classes. See [`diversity`].
    pub diversity: Option<f64>,
    /// The variance that is left within 1 to 10 classes, if its chart was asked for.
    pub within_class_shares: Option<Vec<f64>>,
    /// What was decided, guessed or left out while the table was read.
    pub notes: Vec<String>,
}

impl DistrictTypes {
    /// Learns the types from the table, on the nine indicators.
    pub fn learning(builder: TypologyBuilder) -> Self {
        Self { builder, given: None, columns: Vec::new() }
    }

    /// Applies the types that were learnt earlier, on the columns that they were learnt on.
    pub fn applying(typology: Typology) -> Self {
        Self { given: Some(typology), ..Self::learning(TypologyBuilder::new()) }
    }

    /// Learns on these columns. [`Indicators::COMPARABLE`](urban_morph::Indicators::COMPARABLE)
    /// names the five that mean the same in the published table as here.
    #[must_use]
    pub fn with_columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sorts the districts of a CSV file. [`Product::Main`] is a table of each one's components and
    /// class. The other products are [`Product::Typology`], [`Product::DistrictCloud`] and
    /// [`Product::VarianceCurve`], which helps to choose the number of classes.
    ///
    /// # Errors
    /// If a file cannot be read or written, a column is missing, or too few rows are left.
    pub fn run(
        &self,
        path: impl AsRef<Path>,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<TypologyReport> {
        let desk = outputs.desk("districts typology", &[path.as_ref().into()], Some(seed));
        let desk = desk.making(&[
            (Product::Main, Content::Table),
            (Product::Typology, Content::Stored),
            (Product::DistrictCloud, Content::Drawing),
            (Product::VarianceCurve, Content::Drawing),
        ])?;
        let names = match &self.given {
            Some(typology) => typology.indicators(),
            None => self.columns.iter().map(String::as_str).collect(),
        };
        let real = RealDistricts::read(path.as_ref(), &names)?;
        let table = real.indicators(&names)?;
        let typology = self.given.clone().map_or_else(|| self.builder.fit(&table, seed), Ok)?;
        let placements: Vec<Placement> = typology.place(&table)?.into_iter().flatten().collect();
        let within_class_shares = desk
            .wants(Product::VarianceCurve)
            .then(|| self.builder.within_class_shares(&table, CURVE_CLASSES, seed))
            .transpose()?;

        let cloud = |class: usize| {
            let members = placements.iter().filter(|district| district.class == class);
            let points = members.map(|district| district.coordinates.clone()).collect();
            Cloud { name: format!("Class {}", class + 1), points }
        };
        let clouds: Vec<Cloud> = (0..typology.centres().len()).map(cloud).collect();
        if let Some(shares) = &within_class_shares {
            desk.draw(Product::VarianceCurve, || Ok(variance_curve(shares)))?;
        }
        desk.each(Product::Typology, |writer, path| writer.stored(path, &typology))?;
        if desk.wants(Product::Main) {
            let results = real.placed(&results(&typology, &placements)?)?;
            desk.each(Product::Main, |writer, path| writer.table(path, &results))?;
        }
        desk.draw(Product::DistrictCloud, || Ok(cloud_chart(&typology, &clouds)))?;

        let shares = typology.explained_variance();
        Ok(TypologyReport {
            rows: real.rows,
            class_sizes: clouds.iter().map(|cloud| cloud.points.len()).collect(),
            cumulative_variance: (1..=shares.len()).map(|end| shares[..end].iter().sum()).collect(),
            diversity: diversity(placements.iter().map(|district| district.class)),
            within_class_shares,
            notes: real.notes,
            typology,
            placements,
        })
    }
}

/// Districts under a name, each as its coordinates in a typology.
pub(super) struct Cloud {
    pub(super) name: String,
    pub(super) points: Vec<Vec<f64>>,
}

/// The clouds in a typology's first two components, and its classes' centres.
pub(super) fn cloud_chart(typology: &Typology, clouds: &[Cloud]) -> Drawing {
    let mut chart = Chart::new(Axis::linear("First component"), Axis::linear("Second component"));
    for Cloud { name, points } in clouds {
        chart = chart.points(name, points.iter().map(|it| flat(it)));
    }
    chart.landmarks("Class centres", typology.centres().iter().map(|it| flat(it))).draw()
}

/// A point's first two coordinates, with 0 for one that it lacks.
pub(super) fn flat(point: &[f64]) -> [f64; 2] {
    [0, 1].map(|axis| point.get(axis).copied().unwrap_or_default())
}

fn variance_curve(shares: &[f64]) -> Drawing {
    let points = || (1..).map(f64::from).zip(shares.iter().copied());
    let chart = Chart::new(Axis::linear("Classes"), Axis::linear("Variance within classes"));
    chart.line("", points()).points("", points()).draw()
}

fn results(typology: &Typology, placed: &[Placement]) -> Result<Table> {
    let axes = (1..=typology.axes().len()).map(|axis| format!("pc{axis}"));
    let mut table = Table::new(axes.chain(["class".to_owned()]));
    for Placement { coordinates, class, .. } in placed {
        table.push(coordinates.iter().copied().chain([*class as f64 + 1.0]).map(Some))?;
    }
    Ok(table)
}
