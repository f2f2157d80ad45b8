use urban_field::{Density, Factor, Gravitation, Harmonious, MultiFactor};
use urban_morph::{Candidate, Landscape};
use urban_mrf::MeanField;

use super::drivers::{Drivers, Layer};
use crate::Result;

/// One of the models that a [`Study`](crate::Study) fits unless told otherwise. Five are the papers'
/// models of growth, and the last is statistical.
///
/// A study's [`Evidence`](crate::Evidence) holds them as candidates, ready to be fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// [`Density`]: land is built where much around it is built. Its `range` says how far
    /// around.
    Density,
    /// [`Harmonious`]: the same, with a density that anticipates its own growth. Its `time`, from 0
    /// to below 1, says how far ahead it looks.
    Harmonious,
    /// [`MultiFactor`]: densities at several ranges, and the study's drivers. A parameter such as
    /// `density at 27 cells` says how strongly the built share within about that distance draws growth.
    MultiFactor,
    /// [`Gravitation`]: built cells attract new ones by a power of their distance.
    Gravitation,
    /// [`MeanField`]: built cells attract or repel at each of five scales, with the drivers.
    RandomField,
    /// [`Landscape`]: smooth curves on the shape of the town around a cell, on the cell's own land
    /// cover, and on the drivers.
    Landscape,
}

impl Family {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Density,
        Self::Harmonious,
        Self::MultiFactor,
        Self::Gravitation,
        Self::RandomField,
        Self::Landscape,
    ];

    /// The name that the model has in a fit, such as `"multi-factor"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Density => "density",
            Self::Harmonious => "harmonious",
            Self::MultiFactor => "multi-factor",
            Self::Gravitation => "gravitation",
            Self::RandomField => "random-field",
            Self::Landscape => "landscape",
        }
    }

    pub(crate) fn takes_drivers(self) -> bool {
        matches!(self, Self::MultiFactor | Self::RandomField | Self::Landscape)
    }

    pub(crate) fn candidate(self, drivers: &Drivers) -> Result<Candidate<'static>> {
        let changes = drivers.changes().into_iter().filter(|_| self.takes_drivers());
        let mut candidate = self.candidate_in(i32::MIN, drivers)?;
        for year in changes {
            candidate = candidate.changing_in(year, self.candidate_in(year, drivers)?)?;
        }
        Ok(candidate)
    }

    fn candidate_in(self, year: i32, drivers: &Drivers) -> Result<Candidate<'static>> {
        let (name, mut amounts, mut categories) = (self.name(), Vec::new(), Vec::new());
        for (name, layer) in drivers.at(year).filter(|_| self.takes_drivers()) {
            match layer {
                Layer::Amounts(layer) => amounts.push((name, layer.clone())),
                Layer::Codes(codes) => categories.push((name, codes.clone())),
            }
        }
        let mut amounts = amounts.into_iter();
        let candidate = match self {
            Self::Density => Candidate::new(name, Density::default()).portable(),
            Self::Harmonious => Candidate::new(name, Harmonious::default()).reversible().portable(),
            Self::Gravitation => Candidate::new(name, Gravitation::default()).portable(),
            Self::MultiFactor => {
                let model = amounts.try_fold(MultiFactor::multi_scale(), |model, (name, layer)| {
                    Factor::driver(name, (*layer).clone(), 0.0).map(|it| model.with_factor(it))
                });
                Candidate::new(name, model?)
            }
            Self::RandomField => {
                let model = amounts
                    .try_fold(MeanField::unwilling_neighbour(1.0)?, |model, (name, layer)| {
                        model.with_driver(name, (*layer).clone(), 0.0)
                    });
                Candidate::new(name, model?)
            }
            Self::Landscape => {
                let model =
                    amounts.fold(Landscape::new(), |it, (name, layer)| it.with_driver(name, layer));
                Candidate::of_landscape(name, model)
            }
        };
        Ok(categories
            .into_iter()
            .fold(candidate, |it, (name, codes)| it.with_categories(name, codes)))
    }
}
