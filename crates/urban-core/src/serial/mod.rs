//! The serialised forms of the values that cannot derive theirs.
//!
//! Each form holds at least a byte for every cell that it describes, so reading one never
//! allocates much more than its own size.

mod growth;
mod number;
mod records;
mod rows;
mod space;
mod zones;

pub use number::{missing_as_nan, real, reals};

/// Implements `Serialize` and `Deserialize` for a type through its form, given how to write the
/// form and how to read it. Reading may fail.
macro_rules! through_form {
    ($type:ty, $form:ty, $write:expr, $read:expr $(,)?) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                let write: fn(&Self) -> $form = $write;
                write(self).serialize(to)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let read: fn($form) -> crate::Result<Self> = $read;
                read(<$form>::deserialize(from)?).map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(crate) use through_form;

/// Makes sure that a list has as many items as the rest of the form says.
pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> crate::Result<()> {
    if expected == found { Ok(()) } else { Err(crate::Error::WrongCount { what, expected, found }) }
}
