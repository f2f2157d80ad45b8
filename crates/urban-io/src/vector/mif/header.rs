use std::io::BufRead;

use geo::Coord;

use super::shapes::Words;
use crate::charset::Charset;
use crate::vector::Value;
use crate::{Result, text};

pub(super) struct Header {
    pub(super) delimiter: char,
    /// The clause after `CoordSys`, if there is one.
    pub(super) coordsys: String,
    pub(super) columns: Vec<Column>,
    scale: Coord,
    shift: Coord,
}

pub(super) struct Column {
    pub(super) name: String,
    pub(super) parse: fn(&str) -> Value,
}

/// The encoding that the start of a file declares.
pub(super) fn charset(head: &str) -> Option<Charset> {
    let head = head.to_ascii_lowercase();
    Charset::named(match text::between(head.split_once("charset")?.1, "\"", "\"")? {
        "windowslatin2" => "1250",
        "windowscyrillic" => "1251",
        "windowsgreek" => "1253",
        "windowsturkish" => "1254",
        "windowshebrew" => "1255",
        "windowsarabic" => "1256",
        "windowsbalticrim" => "1257",
        "windowsjapanese" => "932",
        "windowssimpchinese" => "936",
        "windowskorean" => "949",
        "windowstradchinese" => "950",
        "macroman" => "10000",
        other => other,
    })
}

impl Header {
    pub(super) fn parse(words: &mut Words<impl BufRead>) -> Result<Self> {
        let (scale, shift) = (Coord { x: 1.0, y: 1.0 }, Coord::zero());
        let mut header =
            Self { delimiter: '\t', coordsys: String::new(), columns: Vec::new(), scale, shift };
        loop {
            match words.expect()?.to_ascii_lowercase().as_str() {
                "data" => return Ok(header),
                "delimiter" => {
                    let quoted = words.rest_of_line().replace("\\t", "\t");
                    let first = text::between(&quoted, "\"", "\"").and_then(|it| it.chars().next());
                    header.delimiter = first.ok_or_else(|| words.fault("a delimiter in quotes"))?;
                }
                "coordsys" => header.coordsys = words.rest_of_line(),
                // A CoordSys clause may run on over several lines.
                word @ ("earth" | "nonearth" | "projection" | "units" | "affine") => {
                    header.coordsys += &format!(" {word} {}", words.rest_of_line());
                }
                "transform" => {
                    let clause = words.rest_of_line();
                    let numbers = clause.split([',', ' ', '\t']).filter_map(|it| it.parse().ok());
                    let [x, y, east, north] = numbers.collect::<Vec<f64>>()[..] else {
                        return Err(words.fault("the four numbers of a transform"));
                    };
                    // A factor of 0 stands for 1.
                    header.scale = [x, y].map(|it| if it == 0.0 { 1.0 } else { it }).into();
                    header.shift = [east, north].into();
                }
                "columns" => {
                    let columns = (0..words.count()?).map(|_| Column::parse(words));
                    header.columns = columns.collect::<Result<_>>()?;
                }
                "version" | "charset" | "unique" | "index" | "bounds" => drop(words.rest_of_line()),
                _ => return Err(words.fault("a clause of the header, or Data")),
            }
        }
    }

    pub(super) fn place(&self, x: f64, y: f64) -> Coord {
        Coord { x: x * self.scale.x, y: y * self.scale.y } + self.shift
    }
}

impl Column {
    fn parse(words: &mut Words<impl BufRead>) -> Result<Self> {
        let name = words.expect()?.trim_matches('"').to_owned();
        let kind = words.rest_of_line().to_ascii_lowercase();
        let parse = match kind.trim().split(['(', ' ']).next() {
            Some("integer" | "smallint" | "largeint" | "decimal" | "float") => Value::numeric,
            Some("date") => Value::date,
            Some("logical") => Value::logical,
            _ => Value::non_empty,
        };
        Ok(Self { name, parse })
    }
}
