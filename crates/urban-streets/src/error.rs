/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a network could not be made, measured or grown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant's fields")]
pub enum Error {
    /// A parameter is out of range, two grids differ, or the work was cancelled.
    #[error(transparent)]
    Core(#[from] urban_core::Error),

    /// A coordinate is not finite, or is too large to be metres on the Earth.
    #[error(
        "line or polygon {line} has the point ({x}, {y}), but coordinates must be within ±10⁹ metres"
    )]
    #[non_exhaustive]
    BadCoordinate { line: usize, x: f64, y: f64 },

    /// A segment that was read or converted cannot be part of a network.
    #[error("the segment from ({}, {}) to ({}, {}) {problem}", .line.start.x, .line.start.y, .line.end.x, .line.end.y)]
    #[non_exhaustive]
    BadSegment { line: geo::Line, problem: &'static str },

    /// The coordinates are degrees or feet.
    #[error("the coordinates of {crs} are not metres; project the lines first")]
    #[non_exhaustive]
    NotMetres { crs: String },

    /// The work needs streets, and there are none.
    #[error("the network has no {what}")]
    #[non_exhaustive]
    Empty { what: &'static str },

    /// A boulevard cannot be built along the line that was given.
    #[error("the boulevard from ({}, {}) to ({}, {}) {problem}", .line.start.x, .line.start.y, .line.end.x, .line.end.y)]
    #[non_exhaustive]
    BadBoulevard { line: geo::Line, problem: &'static str },

    /// A population has no name, or the name of another.
    #[error("the population \"{name}\" {problem}")]
    #[non_exhaustive]
    BadPopulation { name: String, problem: &'static str },

    /// An attraction names a population that the model lacks.
    #[error("there is no population \"{name}\"; the populations are: {}", .known.join(", "))]
    #[non_exhaustive]
    NoSuchPopulation { name: String, known: Vec<String> },

    /// No place for another settlement was found.
    #[error(
        "the window has no room left after {settled} of {requested} settlements: every point \
         tried was within {rejection_radius} m of a street, on barred land or cut off; widen the \
         window or lower the rejection radius"
    )]
    #[non_exhaustive]
    NoRoom { settled: usize, requested: usize, rejection_radius: f64 },
}

urban_core::into_core_error!(Error);
