use std::io::BufRead;

use geo::{Coord, Geometry, GeometryCollection, LineString, Point, Rect};

use super::{Header, NAME};
use crate::vector::{Draft, draft, rings};
use crate::{Error, Result};

/// Clauses that only style the shape before them.
const STYLES: [&str; 10] =
    ["pen", "brush", "symbol", "smooth", "center", "font", "spacing", "justify", "angle", "label"];

/// The words of a file. Numbers may be spread over lines in any way.
pub(super) struct Words<R> {
    source: R,
    line: String,
    line_number: usize,
    /// Where the unread part of the line starts.
    position: usize,
}

impl<R: BufRead> Words<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, line: String::new(), line_number: 0, position: 0 }
    }

    fn next(&mut self) -> Result<Option<&str>> {
        while self.line[self.position..].trim().is_empty() {
            self.line.clear();
            self.position = 0;
            if self.source.read_line(&mut self.line)? == 0 {
                return Ok(None);
            }
            self.line_number += 1;
        }
        let rest = self.line[self.position..].trim_start();
        let ends = |&(at, c): &(usize, char)| c.is_whitespace() || (at > 0 && "(\"".contains(c));
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        self.position = self.line.len() - rest.len() + length;
        Ok(Some(&rest[..length]))
    }

    pub(super) fn expect(&mut self) -> Result<&str> {
        self.next()?.ok_or_else(|| Error::malformed(NAME, "it is cut short"))
    }

    pub(super) fn rest_of_line(&mut self) -> String {
        self.line.split_off(self.position)
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        self.expect()?.parse().map_err(|_| self.fault("a count"))
    }

    /// Commas never separate coordinates, so one in a number is a decimal comma.
    fn number(&mut self) -> Result<f64> {
        self.expect()?.replace(',', ".").parse().map_err(|_| self.fault("a coordinate"))
    }

    fn points(&mut self, count: usize, header: &Header) -> Result<Vec<Coord>> {
        let mut points = Vec::with_capacity(count.min(1024));
        for _ in 0..count {
            points.push(header.place(self.number()?, self.number()?));
        }
        Ok(points)
    }

    /// `count` runs of points, each after its own count.
    fn parts(&mut self, count: usize, header: &Header) -> Result<Vec<Vec<Coord>>> {
        (0..count).map(|_| self.count().and_then(|count| self.points(count, header))).collect()
    }

    pub(super) fn fault(&self, expected: &str) -> Error {
        let (number, line) = (self.line_number, self.line.trim());
        Error::malformed(NAME, format!("expected {expected} in line {number}: {line:.60}"))
    }
}

pub(super) enum Object {
    Shape(Option<Geometry>),
    /// An arc, an ellipse or a label.
    Unsupported,
}

pub(super) fn next(
    words: &mut Words<impl BufRead>,
    header: &Header,
    draft: &mut Draft,
) -> Result<Option<Object>> {
    let Some(keyword) = keyword(words)? else { return Ok(None) };
    let skipped = match keyword.as_str() {
        "none" => return Ok(Some(Object::Shape(None))),
        "arc" => 3,
        "ellipse" => 2,
        "text" => {
            if words.rest_of_line().trim().is_empty() {
                words.expect()?;
                words.rest_of_line();
            }
            2
        }
        "collection" => {
            let count = words.rest_of_line().trim().parse().unwrap_or(3);
            let member = |_| {
                let keyword = self::keyword(words)?.unwrap_or_default();
                shape(&keyword, words, header, draft)
            };
            let members = GeometryCollection((0..count).map(member).collect::<Result<_>>()?);
            return Ok(Some(Object::Shape(Some(Geometry::GeometryCollection(members)))));
        }
        _ => return Ok(Some(Object::Shape(Some(shape(&keyword, words, header, draft)?)))),
    };
    words.points(skipped, header)?;
    Ok(Some(Object::Unsupported))
}

/// The next keyword that is not a style, in lower case.
fn keyword(words: &mut Words<impl BufRead>) -> Result<Option<String>> {
    loop {
        match words.next()?.map(str::to_ascii_lowercase) {
            Some(word) if STYLES.contains(&word.as_str()) => drop(words.rest_of_line()),
            other => return Ok(other),
        }
    }
}

fn shape(
    keyword: &str,
    words: &mut Words<impl BufRead>,
    header: &Header,
    draft: &mut Draft,
) -> Result<Geometry> {
    Ok(match keyword {
        "point" => Point(words.points(1, header)?[0]).into(),
        "multipoint" => {
            let count = words.count()?;
            Geometry::MultiPoint(words.points(count, header)?.into())
        }
        "line" => LineString(words.points(2, header)?).into(),
        "pline" => match words.expect()?.to_ascii_lowercase().as_str() {
            "multiple" => draft::lines(words.count().and_then(|count| words.parts(count, header))?),
            count => {
                let count = count.parse().map_err(|_| words.fault("a count"))?;
                LineString(words.points(count, header)?).into()
            }
        },
        "region" => {
            let parts = words.count().and_then(|count| words.parts(count, header))?;
            rings::nest(parts.into_iter().filter_map(|part| draft.ring(part))).into()
        }
        "rect" | "roundrect" => {
            let corners = words.points(2, header)?;
            if keyword == "roundrect" {
                words.number()?;
            }
            Rect::new(corners[0], corners[1]).to_polygon().into()
        }
        _ => return Err(words.fault("a shape, such as Line, Pline or Region")),
    })
}
