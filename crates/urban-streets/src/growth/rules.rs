use urban_core::support::check;

use super::GridPlan;
use crate::Result;

/// How the settlers of [`StreetGrowth`](crate::StreetGrowth) behave during one period of a town's
/// history.
///
/// The *organization* says how carefully they choose a place, and the *construction* how many links
/// they build. The *rejection radius* is the distance that they keep from the streets, and *sprawl*
/// makes some of them keep much further away. *Planning* makes some of them lay out a grid.
///
/// ```
/// use urban_streets::Rules;
///
/// // The paper's figure 11.
/// let rules = Rules::new(0.8, 0.7)?.with_rejection_radius(10.0)?.with_sprawl(0.1, 10.0)?;
/// assert!(Rules::new(1.0, 0.7).is_err());
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Rules {
    organization: f64,
    construction: f64,
    rejection_radius: f64,
    max_length: Option<f64>,
    sprawl_share: f64,
    sprawl_factor: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    planning: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    plan: GridPlan,
}

urban_core::checked_deserialize!(Rules {
    organization: f64,
    construction: f64,
    rejection_radius: f64,
    max_length: Option<f64>,
    sprawl_share: f64,
    sprawl_factor: f64,
    #[serde(default)]
    planning: f64,
    #[serde(default)]
    plan: GridPlan,
});

impl Rules {
    /// `organization` (Pₑ) is the chance that a settler finds one of the best places; at 0 they
    /// settle anywhere, even inside the rejection radius. `construction` (ω) is the chance that
    /// each link but the shortest is built; at 0 the town is a tree.
    ///
    /// # Errors
    /// If `organization` is not at least 0 and below 1, or `construction` is not from 0 to 1.
    #[doc(alias = "Pe", alias = "omega")]
    pub fn new(organization: f64, construction: f64) -> Result<Self> {
        Self { organization, construction, ..Self::default() }.checked()
    }

    /// Sets the rejection radius λ₀, the least distance in metres from a new settlement to a
    /// street. It sets how far apart the town's streets are. The default is 10.
    ///
    /// # Errors
    /// If it is not from 0.1 to 100,000.
    #[doc(alias = "lambda0")]
    pub fn with_rejection_radius(self, metres: f64) -> Result<Self> {
        Self { rejection_radius: metres, ..self }.checked()
    }

    /// Sets l_max, the longest link in metres. The shortest link is built whatever its length, so
    /// that the town stays connected. The default is no limit.
    ///
    /// # Errors
    /// If it is not finite and positive.
    pub fn with_max_length(self, metres: f64) -> Result<Self> {
        Self { max_length: Some(metres), ..self }.checked()
    }

    /// Makes a `share` (f_ext) of the settlers keep `factor` (K) times the rejection radius from
    /// the streets, which sends them to the outskirts. The default is a share of 0 and a factor
    /// of 10.
    ///
    /// # Errors
    /// If `share` is not from 0 to 1, or `factor` is not from 1 to 1,000.
    #[doc(alias = "f_ext")]
    pub fn with_sprawl(self, share: f64, factor: f64) -> Result<Self> {
        Self { sprawl_share: share, sprawl_factor: factor, ..self }.checked()
    }

    /// Makes a `share` of the settlers follow the [plan](Self::with_plan). At 0, the default, the
    /// model is the paper's, and at 1 it grows a grid. This is an extension that is not in the paper.
    ///
    /// A planned settler takes a free junction of the plan beside the town, which is the nearer to
    /// the start the higher the organization. It then builds along all four directions of the grid,
    /// wherever that leads to a street, whatever the construction. Its streets carry on across
    /// those that they meet, as far as the plan's next junction. It keeps a quarter of a block's
    /// shorter side from the streets, in place of the rejection radius. If it sprawls, or the plan
    /// has no room, it settles as the others do.
    ///
    /// # Errors
    /// If `share` is not from 0 to 1.
    pub fn with_planning(self, share: f64) -> Result<Self> {
        Self { planning: share, ..self }.checked()
    }

    /// Sets the grid that [planned settlers](Self::with_planning) lay out.
    #[must_use]
    pub fn with_plan(self, plan: GridPlan) -> Self {
        Self { plan, ..self }
    }

    fn checked(self) -> Result<Self> {
        check::that(
            "organization",
            self.organization,
            (0.0..1.0).contains(&self.organization),
            "at least 0 and below 1",
        )?;
        check::within("construction", self.construction, 0.0..=1.0)?;
        check::within("rejection_radius", self.rejection_radius, 0.1..=1e5)?;
        self.max_length.map(|metres| check::positive("max_length", metres)).transpose()?;
        check::within("sprawl_share", self.sprawl_share, 0.0..=1.0)?;
        check::within("sprawl_factor", self.sprawl_factor, 1.0..=1000.0)?;
        check::within("planning", self.planning, 0.0..=1.0)?;
        Ok(self)
    }

    pub(super) fn with_shape(
        self,
        organization: f64,
        construction: f64,
        sprawl_share: f64,
    ) -> Result<Self> {
        Self { organization, construction, sprawl_share, ..self }.checked()
    }

    /// The organization Pₑ: the chance that a settler finds one of the best places.
    pub fn organization(&self) -> f64 {
        self.organization
    }

    /// The construction ω: the chance that each link but the shortest is built.
    pub fn construction(&self) -> f64 {
        self.construction
    }

    /// The rejection radius λ₀: the least distance from a new settlement to a street, in metres.
    pub fn rejection_radius(&self) -> f64 {
        self.rejection_radius
    }

    /// The longest link in metres (l_max), if there is a limit.
    pub fn max_length(&self) -> Option<f64> {
        self.max_length
    }

    /// The share of settlers who sprawl (f_ext).
    pub fn sprawl_share(&self) -> f64 {
        self.sprawl_share
    }

    /// How many rejection radii a sprawling settler keeps from the streets (K).
    pub fn sprawl_factor(&self) -> f64 {
        self.sprawl_factor
    }

    /// The share of settlers who follow the plan.
    pub fn planning(&self) -> f64 {
        self.planning
    }

    /// The grid that they lay out.
    pub fn plan(&self) -> GridPlan {
        self.plan
    }
}

impl Default for Rules {
    /// An organization of 0.8 and a construction of 0.7, as in figure 11, without its sprawl.
    fn default() -> Self {
        Self {
            organization: 0.8,
            construction: 0.7,
            rejection_radius: 10.0,
            max_length: None,
            sprawl_share: 0.0,
            sprawl_factor: 10.0,
            planning: 0.0,
            plan: GridPlan::new(),
        }
    }
}
