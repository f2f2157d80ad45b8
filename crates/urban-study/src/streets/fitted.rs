use urban_core::Stored;
use urban_streets::{Network, Rules};

/// The rules of street growth that a [`StreetFit`](crate::StreetFit) found, at the scale of the real
/// town. They can be saved as TOML, and grown from nothing or onto any network.
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_streets::StreetGrowth;
/// use urban_study::FittedStreets;
///
/// let fitted: FittedStreets = urban_io::read_stored("lyon.toml")?;
/// let town = StreetGrowth::new(fitted.rules()).grow(&fitted.start(), 500, Seed::new(1))?;
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FittedStreets {
    rules: Rules,
}

impl FittedStreets {
    /// Any rules, to be saved as a fit is.
    pub fn new(rules: Rules) -> Self {
        Self { rules }
    }

    /// The rules.
    pub fn rules(&self) -> Rules {
        self.rules
    }

    /// The street that the fit grew its towns from, which is two rejection radii long.
    pub fn start(&self) -> Network {
        Network::single_street(2.0 * self.rules.rejection_radius())
            .expect("twice any rejection radius is a street's length")
    }
}

impl Stored for FittedStreets {
    const FORMAT: &'static str = "urban-fitted-streets";
    const VERSION: u32 = 1;
}
