use crate::support::listed;
use crate::{Cell, Difference, Position, Shape};

/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a map could not be made, or a model could not be set up or run.
///
/// A model of your own may return any variant, so their fields are fixed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant's fields")]
pub enum Error {
    /// A parameter lies outside its range, or is NaN.
    #[error("{name} is {value}, but must be {allowed}")]
    OutOfRange { name: &'static str, value: f64, allowed: String },

    /// A grid would have no cells.
    #[error("a grid needs at least one row and one column, not {rows} × {cols}")]
    EmptyShape { rows: usize, cols: usize },

    /// A grid would have more cells than the limit allows.
    #[error("a grid of {rows} × {cols} cells is above the limit of {limit} cells")]
    TooManyCells { rows: usize, cols: usize, limit: u64 },

    /// The work needs more memory than the process is allowed.
    #[error("{cells} cells are too many for the memory that is available: they need about {} MB", .bytes.div_ceil(1_000_000))]
    OutOfMemory { cells: usize, bytes: usize },

    /// An array does not have the shape of the grid that it should fill.
    #[error("expected an array of {expected} cells, found {rows} × {cols}")]
    WrongShape { expected: Shape, rows: usize, cols: usize },

    /// Two layers do not lie on one grid.
    #[error("the layers are on different grids: {}; align one to the other", join(.differences))]
    GridMismatch { differences: Vec<Difference> },

    /// Distances on the ground cannot be had from rows and columns.
    #[error("distances on this grid are not true: {reason}; align it to a projected grid")]
    NoGroundDistances { reason: String },

    /// A cell lies beyond the grid.
    #[error("{cell} is outside the grid of {shape} cells")]
    OutsideGrid { cell: Cell, shape: Shape },

    /// A point lies beyond the grid.
    #[error("the point ({}, {}) is outside the map", .position.x, .position.y)]
    OutsideMap { position: Position },

    /// A cell that is built, excluded or nodata was to be built.
    #[error("{cell} is not vacant, so it cannot be built")]
    NotVacant { cell: Cell },

    /// More cells were asked for than can be built.
    #[error("the demand is {demand} cells, but only {vacant} are vacant")]
    DemandExceedsVacant { demand: usize, vacant: usize },

    /// More was asked of one zone than can be built in it.
    #[error("the demand of zone {zone} is {demand}, but only {vacant} of its sites are vacant")]
    ZoneIsFull { zone: crate::ZoneCode, demand: usize, vacant: usize },

    /// No zone has that code.
    #[error("there is no zone {zone}; the zones are {}", listed(&Vec::from_iter(.known.iter().map(ToString::to_string))))]
    NoSuchZone { zone: crate::ZoneCode, known: Vec<crate::ZoneCode> },

    /// The model grows from built cells, and the map has none.
    #[error("{model} grows from built cells, but the map has none")]
    NothingBuilt { model: &'static str },

    /// The model gives no chance to any of the vacant cells that are left.
    #[error("growth cannot go on with {missing} cells of this step still to build: {reason}")]
    Stalled { missing: usize, reason: String },

    /// A model built more or fewer cells in a step than it was asked for.
    #[error("step {step} was to build {quota} cells, but the model built {built}")]
    QuotaMissed { step: usize, quota: usize, built: usize },

    /// A later map of a history has lost a built cell.
    #[error("{cell} is built in map {earlier} of the history, but not in the next")]
    Reverted { cell: Cell, earlier: usize },

    /// A layer cannot serve its purpose.
    #[error("layer \"{name}\" cannot be used: {reason}")]
    BadLayer { name: String, reason: String },

    /// A list has the wrong number of items.
    #[error("expected {expected} {what}, found {found}")]
    WrongCount { what: &'static str, expected: usize, found: usize },

    /// A series of dated maps cannot serve its purpose.
    #[error("the record cannot be used: {reason}")]
    BadRecord { reason: String },

    /// A fitted model is applied to something that it was not fitted for.
    #[error("the fitted model does not apply: {reason}")]
    DoesNotApply { reason: String },

    /// A text is not a colour.
    #[error("\"{text}\" is not a colour of the form #rrggbb")]
    BadColour { text: String },

    /// A table lacks a column.
    #[error("there is no column \"{name}\"; the columns are {}", listed(.known))]
    NoSuchColumn { name: String, known: Vec<String> },

    /// A model has no parameter of that name.
    #[error("there is no parameter \"{name}\"; the parameters are {}", listed(.known))]
    NoSuchParameter { name: String, known: Vec<String> },

    /// The data hold too little for what is asked of them.
    #[error("{reason}")]
    TooLittleData { reason: String },

    /// An axis of a space of forms cannot be cut into cells.
    #[error("the axis \"{name}\" cannot be used: {reason}")]
    BadAxis { name: String, reason: String },

    /// The parts of an ensemble do not make up a whole one.
    #[error("the shards cannot be merged: {reason}")]
    UnmergeableShards { reason: String },

    /// An [`Observer`](crate::Observer) stopped the work.
    #[error("cancelled")]
    Cancelled,

    /// An error of another crate, such as that of a model of your own. It has that error's message,
    /// and returns that error from [`source`](std::error::Error::source). See [`Error::custom`].
    #[error("{0}")]
    Custom(#[source] Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Wraps an error of your own, or a message, so that a model can return it.
    ///
    /// Whoever runs the model can get the original back:
    ///
    /// ```
    /// use std::error::Error as _;
    /// use std::num::ParseIntError;
    ///
    /// let error = "many".parse::<u32>().map_err(urban_core::Error::custom).unwrap_err();
    /// assert!(error.source().is_some_and(|cause| cause.is::<ParseIntError>()));
    /// ```
    pub fn custom(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Custom(cause.into())
    }
}

fn join(differences: &[Difference]) -> String {
    let texts: Vec<String> = differences.iter().map(Difference::to_string).collect();
    texts.join(", ")
}
