//! Plumbing shared by the workspace's crates. Not part of the public API: it may change in any
//! release.

pub mod check;
pub mod driver;
pub mod parallel;
pub mod radial;
pub mod spectrum;
#[cfg(feature = "proptest")]
pub mod testing;

/// Implements `Serialize` and `Deserialize` for a type that derives them under
/// `#[serde(remote = "Self")]`, passing each value read through its `fn checked(self) -> Result`.
#[doc(hidden)]
#[macro_export]
macro_rules! checked_serde {
    ($type:ty) => {
        #[cfg(feature = "serde")]
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(
                &self,
                to: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                <$type>::serialize(self, to)
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(
                from: D,
            ) -> std::result::Result<Self, D::Error> {
                <$type>::deserialize(from)?.checked().map_err(serde::de::Error::custom)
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
