use std::collections::BTreeSet;

use urban_core::Demand;
use urban_core::support::check;

use super::{LandUse, Role, Transition};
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
    #[cfg_attr(feature = "serde", serde(rename = "transition"))]
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    transitions: Vec<Transition>,
}

urban_core::checked_deserialize!(Scenario {
    #[serde(alias = "beta")]
    selectivity: f64,
    #[serde(rename = "class")]
    classes: Vec<LandUse>,
    #[serde(default, rename = "transition")]
    transitions: Vec<Transition>,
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
        Self::of_transitions(selectivity, classes, [])
    }

    /// A scenario in which land also passes from one class to another. See [`Transition`] for an
    /// example.
    ///
    /// # Errors
    /// As for [`new`](Self::new); or if a transition is given twice, leads from a class to itself,
    /// or names a class that is fixed or is not there.
    pub fn of_transitions(
        selectivity: f64,
        classes: impl Into<Vec<LandUse>>,
        transitions: impl Into<Vec<Transition>>,
    ) -> Result<Self> {
        Self { selectivity, classes: classes.into(), transitions: transitions.into() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_beta(self.selectivity)?;
        check::count("the number of classes", self.classes.len(), 1..=NO_CLASS.into())?;
        check_distinct(&self.classes)?;
        let own = self.transitions.iter().map(|transition| &transition.inhibition);
        let mut sources = self.classes.iter().map(|class| &class.inhibition).chain(own).flatten();
        sources.try_for_each(|(source, _)| self.position(source).map(drop))?;
        let mut pairs = BTreeSet::new();
        for transition in &self.transitions {
            let ends = [self.position(transition.from())?, self.position(transition.to())?];
            if ends.iter().any(|&end| self.classes[end].role() == Role::Fixed) {
                return Err(transition.fault("changes a class that is fixed"));
            }
            if ends[0] == ends[1] {
                return Err(transition.fault("changes nothing"));
            }
            if !pairs.insert(ends) {
                return Err(transition.fault("is given twice"));
            }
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

    /// The transitions.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The sum of the demands of the classes and the transitions. Any other total is shared out in
    /// the same proportions.
    pub fn demand(&self) -> Demand {
        Demand::cells(self.total_demand())
    }

    /// The names of the layers that a [`Landscape`](crate::Landscape) must have, in order.
    pub fn layer_names(&self) -> Vec<&str> {
        let own = self.transitions.iter().flat_map(|transition| transition.suitability.keys());
        let names: BTreeSet<&String> =
            self.classes.iter().flat_map(|class| class.suitability.keys()).chain(own).collect();
        names.into_iter().map(String::as_str).collect()
    }

    fn total_demand(&self) -> usize {
        let own = self.transitions.iter().map(Transition::demand);
        self.classes.iter().map(LandUse::demand).chain(own).fold(0, usize::saturating_add)
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        self.classes.iter().position(|class| class.name() == name).ok_or_else(|| {
            Error::UnknownName {
                what: "class",
                name: name.into(),
                known: self.classes.iter().map(|class| class.name().into()).collect(),
            }
        })
    }
}

/// No two of `classes` may share a name, a code or a value in files.
pub(crate) fn check_distinct(classes: &[LandUse]) -> Result<()> {
    let (mut names, mut codes, mut map_codes) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for class in classes {
        let is_new = names.insert(class.name())
            && codes.insert(class.code())
            && class.map_codes().into_iter().all(|code| map_codes.insert(code));
        if !is_new {
            return Err(class.fault("has the name or the code of an earlier class"));
        }
    }
    Ok(())
}
