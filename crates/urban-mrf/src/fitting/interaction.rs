use crate::energy::decay;

/// How one class attracts or repels new land of another at one range, as a
/// [`LandUseFit`](crate::LandUseFit) found it.
///
/// A window that holds more of one class must hold less of others, so only differences between
/// classes can be learnt. The inhibition here is that of `source` less that of the average mix of
/// land, and it is averaged over the transitions that lead to `class`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Interaction {
    /// The name of the class that gains land.
    pub class: String,
    /// The name of the class that acts on it.
    pub source: String,
    /// The [level](crate#the-model) l, whose window is 3ˡ cells a side.
    pub level: usize,
    /// The inhibition ξ. A positive one repels.
    #[doc(alias = "xi")]
    pub inhibition: f64,
    /// Its standard error, which allows for land that changes in patches and by districts.
    pub standard_error: f64,
}

impl Interaction {
    /// By how much a site's chance is multiplied when `source` takes a further `share` of the window.
    pub fn factor(&self, share: f64) -> f64 {
        (-self.inhibition * share * energy_of_a_window(self.level)).exp()
    }
}

/// What a whole window of one class adds to the energy, for a ξ of 1.
pub(super) fn energy_of_a_window(level: usize) -> f64 {
    decay(level) * 9f64.powi(level as i32)
}

/// How a layer, such as slope, steers new land of one class, as a [`LandUseFit`](crate::LandUseFit)
/// found it. It is averaged over the transitions that lead to the class.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct LayerResponse {
    /// The name of the class that gains land.
    pub class: String,
    /// The name of the layer.
    pub layer: String,
    /// What one unit of the layer adds to the energy. A positive value repels.
    pub per_unit: f64,
    /// Its standard error.
    pub standard_error: f64,
}
