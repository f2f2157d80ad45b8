//! Plumbing shared by the workspace's crates. Not part of the public API: it may change in any
//! release, so the crates depend on each other's exact versions.

pub mod memory;
pub mod nearest;
pub mod parallel;
pub mod radial;
#[cfg(feature = "regression")]
pub mod regression;
pub mod spectrum;
#[cfg(feature = "proptest")]
pub mod testing;

#[cfg(feature = "serde")]
pub use crate::serial::{missing_as_nan, real, reals};
pub use crate::{check, driver};

/// The first few of `names`, for a message.
pub fn listed(names: &[String]) -> String {
    const SHOWN: usize = 30;
    match names.len() {
        0 => "none".to_owned(),
        1..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN].join(", "), count - SHOWN),
    }
}

/// Implements `Deserialize` for a struct with these fields, passing each value read through its
/// `fn checked(self) -> Result`. The unchecked form is a private twin, so nothing can skip that.
#[doc(hidden)]
#[macro_export]
macro_rules! checked_deserialize {
    ($name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),+ $(,)? }) => {
        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                from: D,
            ) -> std::result::Result<Self, D::Error> {
                // It has the same name, which formats and messages show.
                #[derive(serde::Deserialize)]
                #[serde(deny_unknown_fields)]
                struct $name {
                    $($(#[$attribute])* $field: $type),+
                }
                let $name { $($field),+ } = serde::Deserialize::deserialize(from)?;
                Self { $($field),+ }.checked().map_err(serde::de::Error::custom)
            }
        }
    };
}

/// Converts a crate's error, which has a `Core` variant, into `urban-core`'s, so that `?` works
/// inside that crate's closures and traits.
#[doc(hidden)]
#[macro_export]
macro_rules! into_core_error {
    ($type:ident) => {
        impl From<$type> for $crate::Error {
            fn from(error: $type) -> Self {
                match error {
                    $type::Core(error) => error,
                    other => Self::Custom(Box::new(other)),
                }
            }
        }
    };
}
