use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use osmpbf::{BlobDecode, BlobReader, Element, RelMemberType};

use super::{Extract, Kind};
use crate::format::Format;
use crate::{Error, Result};

const NAME: &str = Format::OsmPbf.name();
const UNDERSTOOD: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];

pub(in crate::vector) fn scan(path: &Path, extract: &mut Extract) -> Result<Format> {
    let damaged = |error: osmpbf::Error| Error::unparsed(NAME, error);
    let mut file = BufReader::new(File::open(path)?);
    // One block at a time, since a reader of them all takes a cut within a block's length for the end.
    while !file.fill_buf()?.is_empty() {
        let blob = BlobReader::new(&mut file).next();
        let blob =
            blob.ok_or_else(|| Error::malformed(NAME, "it is cut short"))?.map_err(damaged)?;
        match blob.decode().map_err(damaged)? {
            BlobDecode::OsmHeader(header) => {
                let mut features = header.required_features().iter();
                if let Some(feature) = features.find(|it| !UNDERSTOOD.contains(&it.as_str())) {
                    return Err(Error::malformed(NAME, format!("it uses {feature}")));
                }
            }
            BlobDecode::OsmData(block) => block.for_each_element(|element| add(element, extract)),
            BlobDecode::Unknown(kind) => {
                return Err(Error::malformed(NAME, format!("a block is of the type {kind:.40}")));
            }
        }
    }
    Ok(Format::OsmPbf)
}

fn add(element: Element<'_>, extract: &mut Extract) {
    match element {
        Element::Node(node) => {
            extract.locate(node.id(), node.lon(), node.lat());
            extract.add(Kind::Node, node.id(), [], node.tags());
        }
        Element::DenseNode(node) => {
            extract.locate(node.id(), node.lon(), node.lat());
            extract.add(Kind::Node, node.id(), [], node.tags());
        }
        Element::Way(way) => {
            for (id, place) in way.refs().zip(way.node_locations()) {
                extract.locate(id, place.lon(), place.lat());
            }
            extract.add(Kind::Way, way.id(), way.refs(), way.tags());
        }
        Element::Relation(relation) => {
            let ways = relation.members().filter(|it| it.member_type == RelMemberType::Way);
            let ways = ways.map(|member| member.member_id);
            extract.add(Kind::Relation, relation.id(), ways, relation.tags());
        }
    }
}
