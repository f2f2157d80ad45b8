use std::collections::BTreeMap;
use std::path::Path;

use urban_core::support::memory;
use urban_core::{Crs, Position, Shape, Transform};

use super::{DEFAULT_NODATA, NAME};
use crate::error::in_file;
use crate::format::Format;
use crate::raster::cells::{Cells, Width};
use crate::raster::sidecars::Statement;
use crate::raster::source::{self, Samples};
use crate::raster::{Exclusion, Request, fingerprint, metadata_path, projection_path};
use crate::{Error, Provenance, Result, parse_crs, text};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

fn malformed(reason: impl ToString) -> Error {
    Error::malformed(NAME, reason)
}

pub(in crate::raster) fn open(path: &Path, request: &Request) -> Result<source::Header> {
    request.band_index(1)?;
    // The text is held twice while it is decoded, and each two letters may become a number.
    memory::check(std::fs::metadata(path)?.len() as usize / 2, 14)?;
    let text = text::read(path)?;
    let numbers = Numbers::of(&text);
    let mut words = words(&text).peekable();

    let mut header = Header(BTreeMap::new());
    while let Some(word) = words.next_if(Word::is_key) {
        let Some(key) = KEYS.into_iter().find(|key| word.text.eq_ignore_ascii_case(key)) else {
            return Err(word.error(&format!("is not one of the keys {}", KEYS.join(", "))));
        };
        let value = words
            .next_if(|next| next.line == word.line)
            .ok_or_else(|| word.error("has no value"))?;
        if header.0.insert(key, numbers.parse(value)?).is_some() {
            return Err(word.error("is given twice"));
        }
    }
    let shape =
        Shape::with_limit(header.count("nrows")?, header.count("ncols")?, request.cell_limit)?;
    let transform = header.transform(shape)?;

    // The values are counted as they come, so a false header allocates nothing.
    let values = words.map(|word| numbers.parse(word)).collect::<Result<Vec<f64>>>()?;
    if values.len() != shape.cell_count() {
        let (expected, found) = (shape.cell_count(), values.len());
        return Err(malformed(format!("{shape} cells need {expected} values, but it has {found}")));
    }
    let (provenance, exclusion) = in_file(&metadata_path(path), || {
        let xml = metadata(path, &values)?;
        Ok((Provenance::find_in(&xml)?, Exclusion::find_in(&xml)?))
    })?;
    let own = Statement {
        transform: Some(transform),
        crs: if request.crs.is_some() { None } else { crs(path)? },
        nodata: header.get("nodata_value").ok(),
        ..Statement::default()
    };
    let beside = Statement::beside(path, 0, request.crs.is_none() && own.crs.is_none())?;
    let usual = Statement { nodata: Some(DEFAULT_NODATA), ..Statement::default() };

    let is_short = values.iter().all(|&value| f64::from(value as i16) == value);
    let fill = |row: usize, line: &mut [f64]| {
        line.copy_from_slice(&values[row * line.len()..][..line.len()])
    };
    let width = if is_short { Width::I16 } else { Width::F64 };
    Ok(source::Header {
        palette: Vec::new(),
        format: Format::AsciiGrid,
        rows: shape.rows(),
        cols: shape.cols(),
        bands: 1,
        is_colour: false,
        stated: own.or(beside).or(usual),
        samples: Samples::Parsed(Cells::from_rows(width, shape.into(), &|_| Ok(Box::new(fill)))?),
        mask: None,
        provenance,
        exclusion,
        notes: Vec::new(),
    })
}

fn crs(path: &Path) -> Result<Option<Crs>> {
    let path = projection_path(path);
    path.exists().then(|| in_file(&path, || parse_crs(&text::read(&path)?))).transpose()
}

/// The XML beside the grid, or nothing if it was written for other values.
fn metadata(path: &Path, values: &[f64]) -> Result<String> {
    let path = metadata_path(path);
    if !path.exists() {
        return Ok(String::new());
    }
    let xml = text::read(&path)?;
    Ok(if xml.contains(&fingerprint(values.iter().copied())) { xml } else { String::new() })
}

struct Header(BTreeMap<&'static str, f64>);

impl Header {
    fn get(&self, key: &str) -> Result<f64> {
        self.0.get(key).copied().ok_or_else(|| malformed(format!("its header lacks {key}")))
    }

    fn count(&self, key: &str) -> Result<usize> {
        match self.get(key)? {
            count if count >= 0.0 && count.fract() == 0.0 => Ok(count as usize),
            other => Err(malformed(format!("{key} is {other}, not a whole number"))),
        }
    }

    fn transform(&self, shape: Shape) -> Result<Transform> {
        let side = |key| self.get(key).or_else(|_| self.get("cellsize"));
        let edge = |corner, centre, side: f64| {
            self.get(corner)
                .or_else(|error| self.get(centre).map(|at| at - side / 2.0).or(Err(error)))
        };
        let (width, height) = (side("dx")?, side("dy")?);
        let (west, south) =
            (edge("xllcorner", "xllcenter", width)?, edge("yllcorner", "yllcenter", height)?);
        Ok(Transform::north_up(
            Position::new(west, south + shape.rows() as f64 * height),
            width,
            height,
        )?)
    }
}

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    line: usize,
}

impl Word<'_> {
    fn is_key(&self) -> bool {
        self.text.starts_with(char::is_alphabetic) && self.text.parse::<f64>().is_err()
    }

    fn error(self, fault: &str) -> Error {
        let shown: String = self.text.chars().take(40).collect();
        malformed(format!("line {}: {shown:?} {fault}", self.line))
    }
}

fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    text.lines().zip(1..).flat_map(|(text, line)| {
        let parts = text.split(|c: char| c.is_whitespace() || c == ';');
        parts.filter(|text| !text.is_empty()).map(move |text| Word { text, line })
    })
}

/// How a file writes its numbers.
struct Numbers {
    decimal_commas: bool,
}

impl Numbers {
    /// Commas are decimal if no number has a point, and one cannot be a separator of thousands.
    fn of(text: &str) -> Self {
        let is_decimal = |word: Word<'_>| {
            word.text.trim_start_matches('-').split_once(',').is_some_and(|(before, after)| {
                !after.contains(',') && (after.len() != 3 || before.len() > 3 || before == "0")
            })
        };
        Self {
            decimal_commas: text.contains(',')
                && !text.contains('.')
                && words(text).any(is_decimal),
        }
    }

    fn parse(&self, word: Word<'_>) -> Result<f64> {
        word.text.parse().or_else(|_| {
            if word.text.contains(',') && !self.decimal_commas {
                return Err(word.error("has a comma of unclear meaning; write numbers as 1234.5"));
            }
            let plain = word.text.replace(',', ".").replace('\u{2212}', "-");
            plain.parse().map_err(|_| word.error("is not a number"))
        })
    }
}
