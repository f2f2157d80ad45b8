/// Something that was read, with what its reader should know about it.
///
/// A note is a sentence for people. It tells of a value that was guessed, filled in or left out, or
/// of a file that is probably not what it seems. See [`RasterFile`](crate::RasterFile).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Noted<T> {
    /// What was read.
    pub value: T,
    /// The notes, each of which starts with the name of its file.
    pub notes: Vec<String>,
}
