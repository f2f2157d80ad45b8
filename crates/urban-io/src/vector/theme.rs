//! What is wanted from a file, and which of several layers holds it.

/// What is wanted from a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theme {
    Streets,
    Buildings,
    Polygons,
    Everything,
}

impl Theme {
    /// The one layer that has a usual name for this theme, or else has it as a word in its name,
    /// as `gis_osm_roads_free_1` does.
    pub(crate) fn usual<T>(self, layers: &[T], name: impl Fn(&T) -> &str) -> Option<&T> {
        let words: &[&str] = match self {
            Self::Streets => &["streets", "roads", "street", "road"],
            Self::Buildings => &["buildings", "building"],
            Self::Polygons | Self::Everything => &[],
        };
        let only = |fits: &dyn Fn(&str) -> bool| {
            let mut fitting = layers.iter().filter(|layer| fits(&name(layer).to_lowercase()));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        let has_word =
            |name: &str| name.split(|c: char| !c.is_alphabetic()).any(|it| words.contains(&it));
        only(&|name| words.first() == Some(&name)).or_else(|| only(&has_word))
    }

    /// Whether a file that starts with `head` may hold this theme. Only a shapefile says.
    pub(crate) fn may_be_in(self, head: &[u8]) -> bool {
        let kind = head.get(32).filter(|_| head.starts_with(&[0, 0, 0x27, 0x0a]));
        kind.is_none_or(|kind| match self {
            Self::Streets => kind % 10 == 3,
            Self::Buildings | Self::Polygons => kind % 10 == 5,
            Self::Everything => true,
        })
    }
}
