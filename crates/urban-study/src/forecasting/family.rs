use urban_field::{Density, Factor, Gravitation, Harmonious, MultiFactor};
use urban_morph::Candidate;
use urban_mrf::MeanField;

use crate::Result;
use crate::inputs::NamedLayer;

/// One of the five growth models that a [`Study`](crate::Study) fits unless told otherwise.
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
}

impl Family {
    /// All of them.
    pub const ALL: &[Self] =
        &[Self::Density, Self::Harmonious, Self::MultiFactor, Self::Gravitation, Self::RandomField];

    /// The name that the model has in a fit, such as `"multi-factor"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Density => "density",
            Self::Harmonious => "harmonious",
            Self::MultiFactor => "multi-factor",
            Self::Gravitation => "gravitation",
            Self::RandomField => "random-field",
        }
    }

    pub(crate) fn takes_drivers(self) -> bool {
        matches!(self, Self::MultiFactor | Self::RandomField)
    }

    pub(crate) fn candidate(self, drivers: &[NamedLayer]) -> Result<Candidate<'static>> {
        let (name, mut drivers) = (self.name(), drivers.iter().cloned());
        Ok(match self {
            Self::Density => Candidate::new(name, Density::default()),
            Self::Harmonious => Candidate::new(name, Harmonious::default()).reversible(),
            Self::Gravitation => Candidate::new(name, Gravitation::default()),
            Self::MultiFactor => {
                let add = |model: MultiFactor, it: NamedLayer| {
                    Factor::driver(it.name, it.layer, 0.0).map(|factor| model.with_factor(factor))
                };
                Candidate::new(name, drivers.try_fold(MultiFactor::multi_scale(), add)?)
            }
            Self::RandomField => {
                let add =
                    |model: MeanField, it: NamedLayer| model.with_driver(it.name, it.layer, 0.0);
                Candidate::new(name, drivers.try_fold(MeanField::unwilling_neighbour(1.0)?, add)?)
            }
        })
    }
}
