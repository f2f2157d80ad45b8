/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a town could not be described or grown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant's fields")]
pub enum Error {
    /// A parameter is out of range, or the work was cancelled.
    #[error(transparent)]
    Core(#[from] urban_core::Error),

    /// The streets or the land of a site are not fit to grow from.
    #[error(transparent)]
    Streets(urban_streets::Error),

    /// Every lot is built, and no new street finds a place.
    #[error(
        "the site was full after {built} of {requested} buildings: all the other land that streets \
         can reach is under water, excluded or outside the boundary"
    )]
    #[non_exhaustive]
    NoRoom { built: usize, requested: usize },

    /// New streets keep coming, but hardly any lot fits between them.
    #[error(
        "the streets leave room for only {built} of {requested} buildings: raise their rejection \
         radius or their organization, or make the lots and their gardens smaller"
    )]
    #[non_exhaustive]
    Cramped { built: usize, requested: usize },
}

impl From<urban_streets::Error> for Error {
    fn from(error: urban_streets::Error) -> Self {
        match error {
            urban_streets::Error::Core(error) => Self::Core(error),
            other => Self::Streets(other),
        }
    }
}

urban_core::into_core_error!(Error);
