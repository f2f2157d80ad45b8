use std::borrow::Cow;
use std::io::BufReader;
use std::path::Path;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Extract, Kind};
use crate::charset::Charset;
use crate::format::Format;
use crate::{Error, Result, text};

type Parsed<T> = Result<T, Fault>;

/// Why the text is not XML, or the XML is not OSM.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error(transparent)]
    Xml(quick_xml::Error),
    #[error("{0}")]
    Content(String),
}

impl From<String> for Fault {
    fn from(reason: String) -> Self {
        Self::Content(reason)
    }
}

/// A node, way or relation whose end has not yet come.
struct Open {
    kind: Kind,
    id: i64,
    members: Vec<i64>,
    tags: Vec<[String; 2]>,
}

pub(in crate::vector) fn scan(path: &Path, extract: &mut Extract) -> Result<Format> {
    let head = text::head(path)?.replace('\'', "\"");
    let declared = text::between(&head, "encoding=\"", "\"").and_then(Charset::named);
    let mut reader = Reader::from_reader(BufReader::new(text::open(path, declared)?));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth, mut open) = (Vec::new(), 0, None);
    let mut step = |reader: &mut Reader<_>| -> Parsed<bool> {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(Fault::Xml)? {
            Event::Start(start) => {
                let tag = Tag::of(&start)?;
                match (depth, &mut open) {
                    (0, _) if tag.name != "osm" => {
                        return Err(format!("its root is <{}>", tag.name).into());
                    }
                    (1, _) => open = tag.open(extract)?,
                    (2, Some(open)) => tag.add_to(open, extract)?,
                    _ => {}
                }
                depth += 1;
            }
            Event::End(_) => {
                depth -= 1;
                if let Some(Open { kind, id, members, tags }) = open.take_if(|_| depth == 1) {
                    extract.add(kind, id, members, tags.iter().map(|[k, v]| (&**k, &**v)));
                }
                return Ok(depth > 0);
            }
            // Overpass ends a reply that ran out of time or memory with this remark.
            Event::Text(text) if text.contains("runtime error") => {
                return Err(format!("the download is incomplete: {}", text.trim()).into());
            }
            Event::Eof => return Err("it is cut short".to_owned().into()),
            _ => {}
        }
        Ok(true)
    };
    while step(&mut reader).map_err(|fault| {
        let place = reader.buffer_position();
        let error = Error::malformed(Format::OsmXml.name(), format!("{fault}, near byte {place}"));
        if let Fault::Xml(cause) = fault { error.caused_by(cause) } else { error }
    })? {}
    Ok(Format::OsmXml)
}

struct Tag<'a> {
    name: String,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
}

impl<'a> Tag<'a> {
    fn of(start: &'a BytesStart<'_>) -> Parsed<Self> {
        let attributes = start.attributes().map(|attribute| {
            let attribute = attribute?;
            Ok((attribute.key.0, attribute.normalized_value(XmlVersion::Implicit1_0)?))
        });
        let attributes = attributes.collect::<quick_xml::Result<_>>().map_err(Fault::Xml)?;
        Ok(Self { name: start.local_name().into_inner().to_ascii_lowercase(), attributes })
    }

    fn get(&self, key: &str) -> Option<&str> {
        let mut attributes = self.attributes.iter();
        attributes.find(|(found, _)| found.eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
    }

    fn parse<T: FromStr>(&self, key: &str) -> Parsed<T> {
        let text = self.get(key).ok_or_else(|| format!("a <{}> has no {key}", self.name))?;
        Ok(text.parse().map_err(|_| format!("{key}=\"{text:.40}\" is not a number"))?)
    }

    fn open(&self, extract: &mut Extract) -> Parsed<Option<Open>> {
        // JOSM keeps deleted elements in the file until they are uploaded.
        let is = |key, value: &str| self.get(key).is_some_and(|it| it.eq_ignore_ascii_case(value));
        let kind = match self.name.as_str() {
            _ if is("action", "delete") || is("visible", "false") => return Ok(None),
            "node" => Kind::Node,
            "way" => Kind::Way,
            "relation" => Kind::Relation,
            _ => return Ok(None),
        };
        let id = self.parse("id")?;
        self.locate(id, extract)?;
        Ok(Some(Open { kind, id, members: Vec::new(), tags: Vec::new() }))
    }

    fn add_to(&self, open: &mut Open, extract: &mut Extract) -> Parsed<()> {
        match self.name.as_str() {
            "tag" => open.tags.push([self.parse("k")?, self.parse("v")?]),
            "member" if self.get("type") == Some("way") => open.members.push(self.parse("ref")?),
            "nd" => {
                open.members.push(self.parse("ref")?);
                self.locate(self.parse("ref")?, extract)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn locate(&self, id: i64, extract: &mut Extract) -> Parsed<()> {
        if self.get("lon").or(self.get("lat")).is_some() {
            extract.locate(id, self.parse("lon")?, self.parse("lat")?);
        }
        Ok(())
    }
}
