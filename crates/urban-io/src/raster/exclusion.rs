//! A town's excluded land, kept in a raster's metadata so that its cells can stay 0 for a GIS.

use std::fmt;
use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use urban_core::ndarray::Array2;
use urban_core::{BuiltMap, Cell, Grid, Land, Position};

use super::{fingerprint, north_up};
use crate::crs::ground::middle;
use crate::{Error, Result, text};

/// A domain of its own keeps the long record out of what a GIS lists.
pub(super) const DOMAIN: &str = "URBAN";
pub(super) const EXCLUSION_KEY: &str = "URBAN_EXCLUDED";
const NAME: &str = "record of excluded land";
const VERSION: u32 = 1;

/// Which cells of one particular raster are excluded. It displays as five words.
pub(crate) struct Exclusion {
    /// Of the raster's width and values.
    fingerprint: String,
    centre: Position,
    /// One bit a cell, deflated, in Base64.
    bits: String,
}

impl Exclusion {
    /// The record of `town`, which is written as the raster `codes`, if it has excluded land.
    pub(crate) fn of(town: &BuiltMap, codes: &Grid<u32>) -> Result<Option<Self>> {
        if !town.as_slice().contains(&Land::Excluded) {
            return Ok(None);
        }
        let mut bytes = vec![0; town.shape().cell_count().div_ceil(8)];
        for (index, cell) in north_up(town.frame()).enumerate() {
            bytes[index / 8] |= u8::from(town.get(cell) == Land::Excluded) << (index % 8);
        }
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&bytes)?;
        let bits = STANDARD.encode(encoder.finish()?);
        Ok(Some(Self { fingerprint: fingerprint_of(codes), centre: middle(town.frame()), bits }))
    }

    /// The record in GDAL's XML metadata, if there is one.
    pub(super) fn find_in(xml: &str) -> Result<Option<Self>> {
        let item = text::between(xml, &format!("\"{EXCLUSION_KEY}\""), "<");
        let Some((_, record)) = item.and_then(|item| item.split_once('>')) else { return Ok(None) };
        let words: Vec<&str> = record.split_whitespace().collect();
        let version = words.first().and_then(|word| word.parse::<u64>().ok());
        if let Some(found) = version.filter(|&found| found > VERSION.into()) {
            return Err(Error::LaterVersion {
                format: "the record of excluded land",
                found,
                known: VERSION,
            });
        }
        let (Some(_), &[_, fingerprint, x, y, bits]) = (version, &words[..]) else {
            return Err(Error::malformed(NAME, "it is not a version and four more words"));
        };
        let number = |word: &str| word.parse().map_err(|error| Error::unparsed(NAME, error));
        let centre = Position::new(number(x)?, number(y)?);
        Ok(Some(Self { fingerprint: fingerprint.to_owned(), centre, bits: bits.to_owned() }))
    }

    /// The excluded cells of `grid`, unless it was changed or moved after the record was made.
    pub(super) fn mask<T: Copy + Into<f64>>(&self, grid: &Grid<T>) -> Result<Option<Grid<bool>>> {
        let frame = grid.frame();
        let [then, now] = [self.centre, middle(frame)].map(|place| frame.transform().locate(place));
        let is_in_place = (then.x - now.x).hypot(then.y - now.y) < 1e-3;
        if !is_in_place || self.fingerprint != fingerprint_of(grid) {
            return Ok(None);
        }
        let deflated = STANDARD.decode(&self.bits).map_err(|error| Error::unparsed(NAME, error))?;
        let mut bytes = vec![0; frame.shape().cell_count().div_ceil(8)];
        let inflated = DeflateDecoder::new(&deflated[..]).read_exact(&mut bytes);
        inflated.map_err(|error| Error::unparsed(NAME, error))?;
        let mut excluded = Array2::from_elem(frame.shape().dim(), false);
        for (index, cell) in north_up(frame).enumerate() {
            excluded[[cell.row, cell.col]] = bytes[index / 8] >> (index % 8) & 1 == 1;
        }
        Ok(Some(Grid::new(frame, excluded)?))
    }
}

impl fmt::Display for Exclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { fingerprint, centre: Position { x, y }, bits } = self;
        write!(f, "{VERSION} {fingerprint} {x} {y} {bits}")
    }
}

fn fingerprint_of<T: Copy + Into<f64>>(grid: &Grid<T>) -> String {
    let value = |cell: Cell| grid.get(cell).map_or(f64::INFINITY, |&value| value.into());
    let width = grid.shape().cols() as f64;
    fingerprint([width].into_iter().chain(north_up(grid.frame()).map(value)))
}
