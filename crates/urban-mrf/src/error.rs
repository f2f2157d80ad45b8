/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a scenario could not be made or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant's fields")]
pub enum Error {
    /// A parameter is out of range, a demand cannot be met, or two grids differ.
    #[error(transparent)]
    Core(#[from] urban_core::Error),

    /// A name refers to no class, or to no layer.
    #[error("unknown {what} `{name}`; there are: {}", listed(.known))]
    UnknownName { what: &'static str, name: String, known: Vec<String> },

    /// The map holds codes that are no class.
    #[error("the map holds the codes {found:?}, but the classes have only {known:?}")]
    UnknownCodes { found: Vec<u8>, known: Vec<u8> },

    /// A class is at odds with itself or with another.
    #[error("class `{name}` {problem}")]
    BadClass { name: String, problem: &'static str },

    /// A model was given another map than the one that it was set up for.
    #[error("a land-use model grows only the map of its own landscape")]
    ForeignMap,
}

fn listed(names: &[String]) -> String {
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

urban_core::into_core_error!(Error);
