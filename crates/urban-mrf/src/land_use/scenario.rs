use std::collections::BTreeSet;

use urban_core::Demand;
use urban_core::support::check;

use super::LandUse;
use crate::energy::{NO_CLASS, check_beta};
use crate::{Error, Result};

/// The land uses of a city, how they act on each other, and how much each is to grow.
///
/// A scenario holds no map. [`LandUseModel`](crate::LandUseModel) sets it up on a
/// [`Landscape`](crate::Landscape).
///
/// ```
/// use urban_mrf::{LandUse, Scenario};
///
/// let scenario = Scenario::new(4.0, [
///     LandUse::open("forest", 1),
///     LandUse::growing("built", 2, 3_000).with_inhibition("forest", [-0.1, -2.0])?,
///     LandUse::fixed("water", 3),
/// ])?;
/// assert_eq!(scenario.demand().cell_count(), Some(3_000));
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Scenario {
    selectivity: f64,
    #[cfg_attr(feature = "serde", serde(rename = "class"))]
    classes: Vec<LandUse>,
}

urban_core::checked_deserialize!(Scenario {
    #[serde(alias = "beta")]
    selectivity: f64,
    #[serde(rename = "class")]
    classes: Vec<LandUse>,
});

#[cfg(feature = "serde")]
impl urban_core::Stored for Scenario {
    const FORMAT: &'static str = "urban-scenario";
    const VERSION: u32 = 1;
}

impl Scenario {
    /// A scenario of these `classes`. The `selectivity` (β) says how strongly they all prefer their
    /// best sites; at 0 they build anywhere.
    ///
    /// # Errors
    /// If `selectivity` is not from 0 to a million, the classes are over 255, two share a name or a
    /// code, one refers to a class that is not there, or none has a demand.
    #[doc(alias = "beta")]
    pub fn new(selectivity: f64, classes: impl Into<Vec<LandUse>>) -> Result<Self> {
        Self { selectivity, classes: classes.into() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_beta(self.selectivity)?;
        check::count("the number of classes", self.classes.len(), 1..=NO_CLASS.into())?;
        for (index, class) in self.classes.iter().enumerate() {
            if self.classes[..index]
                .iter()
                .any(|earlier| earlier.name() == class.name() || earlier.code() == class.code())
            {
                return Err(class.fault("has the name or the code of an earlier class"));
            }
            class.inhibition.keys().try_for_each(|source| self.position(source).map(drop))?;
        }
        check::count("the classes' total demand", self.total_demand(), 1..=u32::MAX as usize)?;
        Ok(self)
    }

    /// The selectivity β, which says how strongly the classes prefer their best sites.
    pub fn selectivity(&self) -> f64 {
        self.selectivity
    }

    /// The classes.
    pub fn classes(&self) -> &[LandUse] {
        &self.classes
    }

    /// The sum of the classes' demands. Any other total is shared out in the same proportions.
    pub fn demand(&self) -> Demand {
        Demand::cells(self.total_demand())
    }

    /// The names of the layers that a [`Landscape`](crate::Landscape) must have, in order.
    pub fn layer_names(&self) -> Vec<&str> {
        let names: BTreeSet<&String> =
            self.classes.iter().flat_map(|class| class.suitability.keys()).collect();
        names.into_iter().map(String::as_str).collect()
    }

    fn total_demand(&self) -> usize {
        self.classes.iter().map(LandUse::demand).fold(0, usize::saturating_add)
    }

    pub(super) fn position(&self, name: &str) -> Result<usize> {
        self.classes.iter().position(|class| class.name() == name).ok_or_else(|| {
            Error::UnknownName {
                what: "class",
                name: name.into(),
                known: self.classes.iter().map(|class| class.name().into()).collect(),
            }
        })
    }
}
