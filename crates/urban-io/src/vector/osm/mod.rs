//! OpenStreetMap. Either format fills an [`Extract`], whose ways are then given their nodes.

mod areas;
#[cfg(feature = "osm-pbf")]
pub(super) mod pbf;
#[cfg(feature = "osm-xml")]
pub(super) mod xml;

use std::path::Path;
use std::sync::Arc;

use geo::{Coord, Geometry, LineString, Point};

use super::metres::{Ground, wgs84};
use super::table::Texts;
use super::{Draft, Theme, Value};
use crate::Result;
use crate::format::Format;

/// OSM stores degrees as whole multiples of one over this.
const PRECISION: f64 = 1e7;

/// Longitude and latitude, as OSM stores them.
type Location = [i32; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Node,
    Way,
    Relation,
}

#[derive(Debug)]
struct Element {
    id: i64,
    /// A way's nodes, or a relation's ways.
    members: Vec<i64>,
    tags: Vec<[Arc<str>; 2]>,
}

impl Element {
    fn tag(&self, key: &str) -> Option<&str> {
        self.tags.iter().find(|[found, _]| **found == *key).map(|[_, value]| &**value)
    }

    fn push(&self, draft: &mut Draft, kind: &str, shape: Geometry) -> Result<()> {
        let own = [("osm_type", kind.into()), ("osm_id", self.id.into())];
        let tags = self.tags.iter().map(|[key, value]| (&**key, Value::Text(Arc::clone(value))));
        draft.push(Some(shape), own.into_iter().chain(tags))
    }
}

/// The place of every node, and the elements that the theme may need.
pub(super) struct Extract {
    theme: Theme,
    locations: Vec<(i64, Location)>,
    nodes: Vec<Element>,
    ways: Vec<Element>,
    relations: Vec<Element>,
    texts: Texts,
}

/// `scan` reads the file into the extract, and tells its format.
pub(super) fn read(
    path: &Path,
    theme: Theme,
    scan: fn(&Path, &mut Extract) -> Result<Format>,
) -> Result<Draft> {
    let [nodes, ways, relations] = [vec![], vec![], vec![]];
    let texts = Texts::default();
    let mut extract = Extract { theme, locations: vec![], nodes, ways, relations, texts };
    let mut draft = Draft::new(scan(path, &mut extract)?);
    draft.ground = Ok(Ground::Placed(wgs84()));
    extract.locations.sort_unstable_by_key(|&(id, _)| id);
    // Overpass can give an element twice, once without its tags.
    for elements in [&mut extract.nodes, &mut extract.ways, &mut extract.relations] {
        elements.sort_by_key(|element| (element.id, element.tags.is_empty()));
        elements.dedup_by_key(|element| element.id);
    }
    for node in &extract.nodes {
        if let Some(location) = extract.location(node.id) {
            node.push(&mut draft, "node", Point(degrees(location)).into())?;
        }
    }
    extract.ways.iter().try_for_each(|way| extract.push_way(way, &mut draft))?;
    for relation in &extract.relations {
        let way = |id| extract.ways.get(extract.ways.binary_search_by_key(id, |it| it.id).ok()?);
        let ways: Option<Vec<_>> = relation.members.iter().map(way).collect();
        extract.push_area(relation, "relation", &ways.unwrap_or_default(), &mut draft)?;
    }
    Ok(draft)
}

impl Extract {
    /// A place beyond the Earth counts as missing.
    fn locate(&mut self, id: i64, longitude: f64, latitude: f64) {
        if longitude.abs() <= 180.0 && latitude.abs() <= 90.0 {
            self.locations
                .push((id, [longitude, latitude].map(|it| (it * PRECISION).round() as i32)));
        }
    }

    fn add<'a>(
        &mut self,
        kind: Kind,
        id: i64,
        members: impl IntoIterator<Item = i64>,
        tags: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) {
        let tag = |key: &str| tags.clone().find(|(found, _)| *found == key).map(|(_, it)| it);
        let is_wanted = || match self.theme {
            Theme::Streets => kind == Kind::Way && tag("highway").is_some(),
            Theme::Buildings => tag("building").is_some_and(|value| value != "no"),
            Theme::Polygons | Theme::Everything => tags.clone().any(|(key, _)| key != "created_by"),
        };
        let is_area = || matches!(tag("type"), Some("multipolygon" | "boundary"));
        let (is_wanted, list) = match kind {
            Kind::Node => (self.theme == Theme::Everything && is_wanted(), &mut self.nodes),
            Kind::Way => (is_wanted(), &mut self.ways),
            Kind::Relation => (is_area() && is_wanted(), &mut self.relations),
        };
        // Any way may turn out to be part of an area.
        if is_wanted || (kind == Kind::Way && self.theme != Theme::Streets) {
            let tags = tags.filter(|_| is_wanted).map(|(key, value)| [key, value]);
            let tags = tags.map(|tag| tag.map(|text| self.texts.share(text))).collect();
            list.push(Element { id, members: members.into_iter().collect(), tags });
        }
    }

    fn location(&self, id: i64) -> Option<Location> {
        Some(self.locations[self.locations.binary_search_by_key(&id, |&(id, _)| id).ok()?].1)
    }

    fn push_way(&self, way: &Element, draft: &mut Draft) -> Result<()> {
        let place = |id: Option<&i64>| id.map(|&id| self.location(id).ok_or(id));
        let is_ring =
            way.members.len() > 3 && place(way.members.first()) == place(way.members.last());
        let is_linear = ["highway", "barrier", "railway"].iter().any(|key| way.tag(key).is_some());
        let is_area = match way.tag("area") {
            Some("yes") => true,
            Some("no") => false,
            _ => !is_linear || way.tag("building").is_some(),
        };
        match self.theme {
            _ if way.tags.is_empty() => {}
            Theme::Streets if way.tag("area") == Some("yes") => {
                draft.cleaning().filtered_lines += 1
            }
            Theme::Streets => self.push_line(way, draft)?,
            _ if is_ring && is_area => self.push_area(way, "way", &[way], draft)?,
            Theme::Everything => self.push_line(way, draft)?,
            Theme::Buildings => draft.cleaning().broken_areas += usize::from(is_area),
            Theme::Polygons => draft.cleaning().other_shapes += 1,
        }
        Ok(())
    }

    /// Each run of nodes that are present is a line.
    fn push_line(&self, way: &Element, draft: &mut Draft) -> Result<()> {
        let places: Vec<_> = way.members.iter().map(|&id| self.location(id)).collect();
        draft.cleaning().empty_features += usize::from(places.len() < 2);
        draft.cleaning().segments_missing_nodes +=
            places.windows(2).filter(|ends| ends.contains(&None)).count();
        places.split(Option::is_none).filter(|run| run.len() > 1).try_for_each(|run| {
            let mut points = Vec::with_capacity(run.len());
            points.extend(run.iter().flatten().copied().map(degrees));
            way.push(draft, "way", LineString(points).into())
        })
    }

    fn push_area(
        &self,
        owner: &Element,
        kind: &str,
        ways: &[&Element],
        draft: &mut Draft,
    ) -> Result<()> {
        let mut ways = ways.to_vec();
        ways.sort_by_key(|way| way.id);
        ways.dedup_by_key(|way| way.id);
        let path = |way: &&Element| way.members.iter().map(|&id| self.location(id)).collect();
        let paths: Option<Vec<Vec<Location>>> = ways.iter().map(path).collect();
        match paths.and_then(|paths| areas::assemble(&paths)) {
            Some(area) => owner.push(draft, kind, area.into())?,
            None => draft.cleaning().broken_areas += 1,
        }
        Ok(())
    }
}

fn degrees(location: Location) -> Coord {
    location.map(|units| f64::from(units) / PRECISION).into()
}
