/// A value that users keep in files, under a format's name and version. Needs the `serde` feature.
///
/// In `urban-io`, `Writer::stored` writes one as TOML, and `read_stored` reads it back.
///
/// The value serialises as a map of its own keys; whatever writes the file adds `format` and
/// `version`, and refuses another format or a later version when reading. `Deserialize` accepts
/// every version up to [`VERSION`](Self::VERSION).
pub trait Stored: serde::Serialize + serde::de::DeserializeOwned {
    /// The format's name, such as `"urban-typology"`.
    const FORMAT: &'static str;
    /// The version that is written.
    const VERSION: u32;
}
