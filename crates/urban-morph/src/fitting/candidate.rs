use std::fmt;
use std::sync::Arc;

use urban_core::support::check;
use urban_core::{BuiltMap, Calibrate, Error, Grid, GrowthModel, Parameter, Result, TermVisitor};

use super::record::Scene;
use super::{Landscape, ResponseKind};

/// [`Calibrate`], in a form that can be boxed.
trait Family: Send + Sync {
    fn terms_at(&self, values: &[f64], map: &BuiltMap, visit: TermVisitor<'_>) -> Result<()>;
    fn model_at(&self, values: &[f64]) -> Result<Box<dyn GrowthModel + '_>>;
}

impl<M: Calibrate> Family for M {
    fn terms_at(&self, values: &[f64], map: &BuiltMap, visit: TermVisitor<'_>) -> Result<()> {
        self.with_values(values)?.visit_terms(map, visit)
    }

    fn model_at(&self, values: &[f64]) -> Result<Box<dyn GrowthModel + '_>> {
        Ok(Box::new(self.with_values(values)?))
    }
}

/// A growth model that is offered to a [`Fitter`](crate::Fitter), under a name.
///
/// Any model that implements [`Calibrate`] can be a candidate, [your
/// own](crate#pool-your-own-model-with-ours) included. Give the model its drivers, the layers such
/// as slope that steer it, before you make it a candidate.
#[derive(Clone)]
pub struct Candidate<'a> {
    name: String,
    parameters: Vec<Parameter>,
    /// Earliest first. The first also serves before its year.
    eras: Vec<Era<'a>>,
    pub(crate) is_reversible: bool,
    pub(super) is_portable: bool,
}

/// A candidate with the layers that it has from one year on.
#[derive(Clone)]
pub(super) struct Era<'a> {
    from: i32,
    rule: Rule<'a>,
    pub(super) categories: Vec<Named<i32>>,
}

#[derive(Clone)]
enum Rule<'a> {
    Model(Arc<dyn Family + 'a>),
    Landscape(Landscape),
}

/// A layer with its name.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Named<T> {
    pub(super) name: String,
    pub(super) layer: Arc<Grid<T>>,
}

impl Era<'_> {
    pub(super) fn landscape(&self) -> Option<&Landscape> {
        match &self.rule {
            Rule::Landscape(landscape) => Some(landscape),
            Rule::Model(_) => None,
        }
    }

    /// The names of the layers that get a [`Response`](crate::Response).
    pub(super) fn layer_names(&self) -> Vec<String> {
        let drivers = self.landscape().into_iter().flat_map(|it| &it.drivers);
        let categories = self.categories.iter().map(|it| ResponseKind::Categories.label(&it.name));
        drivers.map(|it| ResponseKind::Amounts.label(&it.name)).chain(categories).collect()
    }
}

impl<'a> Candidate<'a> {
    /// Offers `model`, all of whose parameters will be fitted. A forecast matches each fitted
    /// member to its candidate by `name`.
    pub fn new(name: impl Into<String>, model: impl Calibrate + 'a) -> Self {
        Self::of(name.into(), model.parameters(), Rule::Model(Arc::new(model)))
    }

    /// Offers a [`Landscape`], which has curves in place of parameters.
    pub fn of_landscape(name: impl Into<String>, landscape: Landscape) -> Self {
        Self::of(name.into(), Vec::new(), Rule::Landscape(landscape))
    }

    fn of(name: String, parameters: Vec<Parameter>, rule: Rule<'a>) -> Self {
        let eras = vec![Era { from: i32::MIN, rule, categories: Vec::new() }];
        Self { name, parameters, eras, is_reversible: false, is_portable: false }
    }

    /// Adds a driver whose values are codes, such as kinds of soil. The fit gives each code an
    /// effect of its own on the log weight, so their numbering does not matter. Nodata, and a code
    /// that the fit did not meet, have no effect.
    #[must_use]
    pub fn with_categories(
        mut self,
        name: impl Into<String>,
        codes: impl Into<Arc<Grid<i32>>>,
    ) -> Self {
        let named = Named { name: name.into(), layer: codes.into() };
        self.eras.iter_mut().for_each(|era| era.categories.push(named.clone()));
        self
    }

    /// Dates the drivers: periods that start in `year` or after use `later`, which is the same
    /// model with other layers. One set of parameters is fitted to all the periods.
    ///
    /// # Errors
    /// If `later` is not the same kind of model, with the same parameters and drivers.
    ///
    /// ```
    /// use urban_core::{Grid, Shape};
    /// use urban_morph::{Candidate, Landscape};
    ///
    /// let shape = Shape::square(50)?;
    /// let with_road_in = |row| {
    ///     let distance = Grid::from_fn(shape, |cell| cell.row.abs_diff(row) as f64);
    ///     Candidate::of_landscape("landscape", Landscape::new().with_driver("road", distance))
    /// };
    /// let candidate = with_road_in(10).changing_in(2010, with_road_in(40))?;
    /// # Ok::<(), urban_morph::Error>(())
    /// ```
    pub fn changing_in(mut self, year: i32, later: Self) -> Result<Self> {
        let names = |it: &Self| Vec::from_iter(it.parameters.iter().map(|it| it.name.clone()));
        if names(&self) != names(&later)
            || self.is_landscape() != later.is_landscape()
            || self.eras[0].layer_names() != later.eras[0].layer_names()
        {
            let name = self.name;
            return Err(Error::BadRecord {
                reason: format!("from {year} on, \"{name}\" has other parameters or drivers"),
            });
        }
        self.eras.retain(|era| era.from != year);
        self.eras.push(Era { from: year, ..later.era(year).clone() });
        self.eras.sort_by_key(|era| era.from);
        Ok(self)
    }

    /// Marks the model as one that can also shrink a town, by growing the open land into it. The
    /// harmonious model of `urban-field` is one. A hindcast makes its
    /// [`BackwardForward`](crate::BackwardForward) check with the first such candidate.
    #[must_use]
    pub fn reversible(self) -> Self {
        Self { is_reversible: true, ..self }
    }

    /// Marks the model as one that works on any part of the map, because it has no layers of its own
    /// and does not care where on the grid a cell lies. On a large map, the fit then searches for
    /// its parameters in [a window](crate::Fitter), which is many times quicker.
    #[must_use]
    pub fn portable(self) -> Self {
        Self { is_portable: true, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The model's parameters.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    pub(super) fn era(&self, year: i32) -> &Era<'a> {
        &self.eras[self.eras.partition_point(|era| era.from <= year).saturating_sub(1)]
    }

    /// The years in which its layers change.
    pub(crate) fn changes(&self) -> impl Iterator<Item = i32> {
        self.eras[1..].iter().map(|era| era.from)
    }

    pub(super) fn is_landscape(&self) -> bool {
        self.eras[0].landscape().is_some()
    }

    /// Calls `visit` with the offset and then with each term, as one value a cell. A term comes with
    /// the position of its parameter. A landscape has neither.
    pub(super) fn visit_terms(
        &self,
        values: &[f64],
        Scene { year, map, .. }: Scene<'_>,
        mut visit: impl FnMut(Option<usize>, &[f64]),
    ) -> Result<()> {
        let Rule::Model(family) = &self.era(year).rule else { return Ok(()) };
        family.terms_at(values, map, &mut |parameter, layer| {
            map.layer(layer.mapv(drop))?;
            let needed = parameter.map_or(0, |it| it.saturating_add(1));
            check::at_least("the number of parameters", self.parameters.len(), needed)?;
            visit(parameter, layer.as_standard_layout().as_slice().unwrap_or_default());
            Ok(())
        })
    }

    /// The growth model as it is in `year`. A landscape is none.
    pub(crate) fn model(
        &self,
        values: &[f64],
        year: i32,
    ) -> Result<Option<Box<dyn GrowthModel + '_>>> {
        match &self.era(year).rule {
            Rule::Model(family) => family.model_at(values).map(Some),
            Rule::Landscape(_) => Ok(None),
        }
    }
}

impl fmt::Debug for Candidate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Candidate")
            .field("name", &self.name)
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}
