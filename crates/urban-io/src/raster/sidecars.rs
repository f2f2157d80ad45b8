//! The files beside a raster that change what it means, as GDAL reads them.

use std::path::{Path, PathBuf};

use quick_xml::events::Event;
use urban_core::{Crs, Transform};

use crate::error::in_file;
use crate::{Error, Result, parse_crs, text};

const METADATA: &str = "GDAL metadata";
const WORLD_FILE: &str = "world file";

/// What a header or a sidecar states about one band. Whatever it leaves out is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Statement {
    pub(super) transform: Option<Transform>,
    pub(super) crs: Option<Crs>,
    pub(super) nodata: Option<f64>,
    pub(super) scale: Option<f64>,
    pub(super) offset: Option<f64>,
}

impl Statement {
    /// This statement, with its gaps filled from `other`.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            transform: self.transform.or(other.transform),
            crs: self.crs.or(other.crs),
            nodata: self.nodata.or(other.nodata),
            scale: self.scale.or(other.scale),
            offset: self.offset.or(other.offset),
        }
    }

    /// What the `.aux.xml` beside `raster` says of `band`, counted from 0. Its system is looked at
    /// only if `needs_crs`, so that a user can override one that is not understood.
    pub(super) fn beside(raster: &Path, band: usize, needs_crs: bool) -> Result<Self> {
        let Some(path) = appended(raster, "aux.xml") else { return Ok(Self::default()) };
        in_file(&path, || Self::of_xml(&text::read(&path)?, band, needs_crs))
    }

    /// The same for the XML of an `.aux.xml` file or of a TIFF's metadata tag.
    pub(super) fn of_xml(xml: &str, band: usize, needs_crs: bool) -> Result<Self> {
        let mut found = Self::default();
        for Element { name, parent, band: of_band, role, text } in elements(xml)? {
            let is_ours = of_band == Some(band);
            match (parent.as_str(), name.as_str(), role.as_str()) {
                _ if text.is_empty() => {}
                ("pamdataset", "srs", _) if needs_crs => found.crs = Some(parse_crs(&text)?),
                // ArcGIS's own form, for a raster that it was told the system of.
                ("spatialreference", "wkt", _) if needs_crs && found.crs.is_none() => {
                    found.crs = Some(parse_crs(&text)?);
                }
                ("pamdataset", "geotransform", _) => found.transform = Some(geotransform(&text)?),
                ("pamrasterband", "nodatavalue", _) if is_ours => {
                    found.nodata = Some(number(METADATA, &text)?);
                }
                ("pamrasterband", "scale", _) | (_, "item", "scale") if is_ours => {
                    found.scale = Some(number(METADATA, &text)?);
                }
                ("pamrasterband", "offset", _) | (_, "item", "offset") if is_ours => {
                    found.offset = Some(number(METADATA, &text)?);
                }
                _ => {}
            }
        }
        Ok(found)
    }
}

/// One element of GDAL's XML. Names are in lower case.
#[derive(Default)]
struct Element {
    name: String,
    parent: String,
    /// The band that it or an ancestor is about, counted from 0.
    band: Option<usize>,
    role: String,
    text: String,
}

fn elements(xml: &str) -> Result<Vec<Element>> {
    let (mut reader, mut open, mut closed) =
        (quick_xml::Reader::from_str(xml), Vec::new(), Vec::new());
    loop {
        let before = reader.buffer_position() as usize;
        match reader.read_event().map_err(|error| Error::unparsed(METADATA, error))? {
            Event::Start(tag) => open.push(start(&tag, open.last())),
            Event::End(_) => closed.extend(open.pop().map(|element: Element| Element {
                text: text::unescape(element.text.trim()),
                ..element
            })),
            Event::Text(_) | Event::GeneralRef(_) => {
                let raw = xml.get(before..reader.buffer_position() as usize).unwrap_or_default();
                open.last_mut().into_iter().for_each(|element| element.text += raw);
            }
            Event::Eof if open.is_empty() => return Ok(closed),
            Event::Eof => return Err(Error::malformed(METADATA, "it is truncated")),
            _ => {}
        }
    }
}

fn start(tag: &quick_xml::events::BytesStart<'_>, parent: Option<&Element>) -> Element {
    let attribute = |name: &str| {
        let mut attributes = tag.attributes().flatten();
        let found = attributes.find(|it| it.key.as_ref().eq_ignore_ascii_case(name))?;
        Some(found.value.trim().to_ascii_lowercase())
    };
    let count = |name: &str| attribute(name)?.parse::<usize>().ok();
    let own_band = count("sample").or_else(|| count("band")?.checked_sub(1));
    Element {
        name: tag.local_name().as_ref().to_ascii_lowercase(),
        parent: parent.map(|parent| parent.name.clone()).unwrap_or_default(),
        band: own_band.or(parent.and_then(|parent| parent.band)),
        role: attribute("role").unwrap_or_default(),
        text: String::new(),
    }
}

pub(super) fn number(format: &'static str, text: &str) -> Result<f64> {
    let plain = text.trim().replace(',', ".").replace('\u{2212}', "-");
    // Old C libraries on Windows print NaN so.
    let is_nan = ["#qnan", "#ind", "#nan"].iter().any(|it| plain.to_lowercase().contains(it));
    let shown = || text.chars().take(40).collect::<String>();
    let parsed = if is_nan { Ok(f64::NAN) } else { plain.parse() };
    parsed.map_err(|_| Error::malformed(format, format!("{:?} is not a number", shown())))
}

fn six<'a>(format: &'static str, words: impl Iterator<Item = &'a str>) -> Result<[f64; 6]> {
    let numbers = words.map(|word| number(format, word)).collect::<Result<Vec<_>>>()?;
    let miscounted = |found: Vec<f64>| {
        Error::malformed(format, format!("a transform has 6 numbers, not {}", found.len()))
    };
    numbers.try_into().map_err(miscounted)
}

fn geotransform(text: &str) -> Result<Transform> {
    let [c, a, b, f, d, e] = six(METADATA, text.split(','))?;
    Ok(Transform::new([a, b, c, d, e, f])?)
}

/// The place that a world file gives to `raster`.
pub(super) fn world_file(raster: &Path) -> Result<Option<Transform>> {
    let Some(path) = world_extensions(raster).iter().find_map(|it| replaced(raster, it)) else {
        return Ok(None);
    };
    in_file(&path, || {
        let [a, d, b, e, x, y] = six(WORLD_FILE, text::read(&path)?.split_whitespace())?;
        // It gives the centre of the first cell.
        Ok(Some(Transform::new([a, b, x - (a + b) / 2.0, d, e, y - (d + e) / 2.0])?))
    })
}

/// For `a.tif`: `tfw`, `tifw`, and last `wld`, which any format may have.
fn world_extensions(raster: &Path) -> [String; 3] {
    let own = raster.extension().unwrap_or_default().display().to_string().to_lowercase();
    let ends = own.chars().take(1).chain(own.chars().next_back());
    [ends.chain(['w']).collect(), own + "w", "wld".into()]
}

/// The file with `suffix` after the whole name of `raster`, in either letter case, if it exists.
pub(super) fn appended(raster: &Path, suffix: &str) -> Option<PathBuf> {
    let spellings = [suffix.to_owned(), suffix.to_uppercase()];
    spellings.iter().map(|suffix| with_suffix(raster, suffix)).find(|path| path.is_file())
}

/// The file with `extension` in place of that of `raster`, in either letter case, if it exists.
pub(super) fn replaced(raster: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    spellings.iter().map(|it| raster.with_extension(it)).find(|path| path.is_file())
}

fn with_suffix(raster: &Path, suffix: &str) -> PathBuf {
    let mut name = raster.as_os_str().to_owned();
    name.push(format!(".{suffix}"));
    name.into()
}

/// The file in which GDAL keeps a raster's statistics and further metadata.
pub(crate) fn metadata_path(path: &Path) -> PathBuf {
    with_suffix(path, "aux.xml")
}

/// The file that holds an ASCII grid's coordinate system.
pub(crate) fn projection_path(path: &Path) -> PathBuf {
    replaced(path, "prj").unwrap_or_else(|| path.with_extension("prj"))
}

/// The files that a GIS keeps beside a raster or a picture at `path`, and would take to be about a
/// new file of that name: statistics, overviews, a mask, a table of classes, a world file.
pub(crate) fn companions(path: &Path) -> Vec<PathBuf> {
    const SUFFIXES: [&str; 9] =
        ["aux.xml", "aux", "ovr", "ovr.aux.xml", "rrd", "msk", "msk.ovr", "vat.dbf", "vat.cpg"];
    let named = SUFFIXES.iter().filter_map(|suffix| appended(path, suffix));
    let [short, long, _] = world_extensions(path);
    // Older overviews replace the extension, and name their raster inside.
    let is_ours = |aux: &PathBuf| {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        let holds_name = |bytes: Vec<u8>| bytes.windows(name.len().max(1)).any(|it| it == name);
        std::fs::read(aux).is_ok_and(holds_name)
    };
    let older = replaced(path, "aux").filter(is_ours);
    let pyramids = older.as_ref().and_then(|_| replaced(path, "rrd"));
    let world = [short, long].map(|extension| replaced(path, &extension));
    named.chain(world.into_iter().chain([older, pyramids]).flatten()).collect()
}
