use urban_core::support::listed;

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
    #[non_exhaustive]
    UnknownName { what: &'static str, name: String, known: Vec<String> },

    /// The map holds codes that are no class.
    #[error("the map holds the codes {found:?}, but the classes have only {known:?}")]
    #[non_exhaustive]
    UnknownCodes { found: Vec<u8>, known: Vec<u8> },

    /// A class is at odds with itself or with another.
    #[error("class `{name}` {problem}")]
    #[non_exhaustive]
    BadClass { name: String, problem: &'static str },

    /// A transition cannot be made.
    #[error("the transition from `{from}` to `{to}` {problem}")]
    #[non_exhaustive]
    BadTransition { from: String, to: String, problem: &'static str },

    /// More cells are to leave a class than it has.
    #[error("{demand} cells of class `{name}` are to change, but the map has only {free} that may")]
    #[non_exhaustive]
    TooFewCells { name: String, demand: usize, free: usize },
}

urban_core::into_core_error!(Error);
