//! Small vector files, spelled out byte by byte.

use urban_io::geo::{Coord, LineString};

pub(crate) const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"highway": "primary", "name": "Quai d'Été", "lanes": 2},
 "geometry": {"type": "MultiLineString", "coordinates": [[[4.83, 45.75, 170], [4.83, 45.76, 171]], [[4.84, 45.75], [4.85, 45.75]]]}},
{"type": "Feature", "properties": {"highway": "steps"}, "geometry": {"type": "LineString", "coordinates": [[4.8, 45.7], [4.9, 45.7]]}},
{"type": "Feature", "properties": null, "geometry": null},
{"type": "Feature", "properties": {"year": 1950},
 "geometry": {"type": "Polygon", "coordinates": [[[4.83, 45.75], [4.831, 45.75], [4.831, 45.751]]]}}
]}"#;

pub(crate) const MIF: &str = "Version 300\nCharset \"WindowsLatin1\"\nDelimiter \";\"
CoordSys Earth Projection 3, 1002, \"m\", 0, 46.8, 45.898918964419, 47.696014502038, 600000, 2200000
Columns 2\n  name Char(20)\n  width Decimal(4,1)\nData\n
Pline Multiple 2\n 2\n600000 2428000\n600100 2428000\n 2\n600000 2428050\n600030 2428090\n  Pen(1,2,0)
Text\n \"Line 1\"\n 600000 2428000 600010 2428010\n  Font (\"Arial\",0,0,0)
Region 2\n 4\n600002 2428002\n600004 2428002\n600004 2428004\n600002 2428004
 5\n600000 2428000\n600010 2428000\n600010 2428010\n600000 2428010\n600000 2428000\n  Center 600001 2428001\n";
pub(crate) const MID: &str = "\"Été; \"\"nord\"\"\";7,5\n\"label\";\n\"\";0\n";

/// A street that lacks a node, a square, a deleted way, a house with a yard whose outline is two
/// ways and whose roles are swapped, a house that crosses itself, and one that lacks a way.
pub(crate) const OSM: &str = "<?xml version='1.0' encoding='UTF-8'?>\n<osm version='0.6'>
<way id='1'><nd ref='1'/><nd ref='2'/><nd ref='99'/><nd ref='3'/><nd ref='4'/><tag k='highway' v='residential'/><tag k='name' v='Été &amp; Cie'/></way>
<node id='1' lat='0' lon='3'/><node id='2' lat='0' lon='3.001'/><node id='3' lat='0.001' lon='3.001'/><node id='4' lat='0.001' lon='3'/>
<node id='5' lat='0.0002' lon='3.0002'/><node id='6' lat='0.0002' lon='3.0007'/><node id='7' lat='0.0007' lon='3.0002'><tag k='amenity' v='bench'/></node>
<way id='2'><nd ref='5'/><nd ref='6'/><nd ref='7'/><nd ref='5'/><tag k='highway' v='pedestrian'/><tag k='area' v='yes'/></way>
<way id='3' action='delete'><nd ref='1'/><nd ref='3'/><tag k='highway' v='primary'/></way>
<way id='4'><nd ref='1'/><nd ref='2'/><nd ref='3'/></way><way id='5'><nd ref='1'/><nd ref='4'/><nd ref='3'/></way>
<way id='6'><nd ref='1'/><nd ref='3'/><nd ref='2'/><nd ref='4'/><nd ref='1'/><tag k='building' v='yes'/></way>
<relation id='1'><member type='way' ref='2' role='outer'/><member type='way' ref='4' role='inner'/><member type='way' ref='5' role=''/><tag k='type' v='multipolygon'/><tag k='building' v='house'/></relation>
<relation id='2'><member type='way' ref='2' role='outer'/><member type='way' ref='98' role='outer'/><tag k='type' v='multipolygon'/><tag k='building' v='yes'/></relation>
</osm>";

/// A `.shp` with one record of `kind` for each list of parts.
pub(crate) fn shp(kind: u32, records: &[&[LineString]]) -> Vec<u8> {
    let mut file = vec![0; 100];
    file[..4].copy_from_slice(&9994_u32.to_be_bytes());
    file[32..36].copy_from_slice(&kind.to_le_bytes());
    for parts in records {
        let points: Vec<Coord> = parts.iter().flat_map(|part| part.0.clone()).collect();
        let starts = (0..parts.len()).map(|at| parts[..at].iter().map(|it| it.0.len()).sum());
        let counts = [parts.len(), points.len()].into_iter().chain(starts);
        let mut record = [&kind.to_le_bytes()[..], &[0; 32]].concat();
        record.extend(counts.flat_map(|count| (count as u32).to_le_bytes()));
        record.extend(points.iter().flat_map(|at| [at.x, at.y]).flat_map(f64::to_le_bytes));
        file.extend([1, record.len() as u32 / 2].map(u32::to_be_bytes).concat());
        file.extend(record);
    }
    let words = file.len() as u32 / 2;
    file[24..28].copy_from_slice(&words.to_be_bytes());
    file
}

/// The `.shx` that gives each row one of the records of `shp`, which are counted from 0.
pub(crate) fn shx(shp: &[u8], records: &[usize]) -> Vec<u8> {
    let words = |start: usize| u32::from_be_bytes(shp[start + 4..start + 8].try_into().unwrap());
    let start = |record| (0..record).fold(100, |start, _| start + 8 + 2 * words(start) as usize);
    let entries = records.iter().flat_map(|&it| [start(it) as u32 / 2, words(start(it))]);
    let mut file = [shp[..100].to_vec(), entries.flat_map(u32::to_be_bytes).collect()].concat();
    file[24..28].copy_from_slice(&(50 + 4 * records.len() as u32).to_be_bytes());
    file
}

/// A `.dbf` of a text `NAME` and a number `YEAR`, both 4 wide. A row starts with its deletion mark.
pub(crate) fn dbf(rows: &[&[u8; 9]]) -> Vec<u8> {
    let mut file = vec![0; 97];
    (file[0], file[4], file[8], file[10], file[96]) = (3, rows.len() as u8, 97, 9, 0x0d);
    file[32..49].copy_from_slice(b"NAME\0\0\0\0\0\0\0C\0\0\0\0\x04");
    file[64..81].copy_from_slice(b"YEAR\0\0\0\0\0\0\0N\0\0\0\0\x04");
    file.extend(rows.iter().copied().flatten());
    file
}

/// An `.osm.pbf` of two dense nodes, 0.001° apart on the equator, and a primary road between them.
pub(crate) fn pbf() -> Vec<u8> {
    let field = |number: u8, bytes: &[u8]| [&[number << 3 | 2, bytes.len() as u8], bytes].concat();
    let block = |kind: &[u8], data: &[u8]| {
        let blob = field(1, data);
        let header = [field(1, kind), vec![3 << 3, blob.len() as u8]].concat();
        [vec![0, 0, 0, header.len() as u8], header, blob].concat()
    };
    let texts = [field(1, b""), field(1, b"highway"), field(1, b"primary")].concat();
    let nodes = [field(1, &[2, 2]), field(8, &[0, 0]), field(9, &[0, 0xa0, 0x9c, 1])].concat();
    let way = [vec![1 << 3, 7], field(2, &[1]), field(3, &[2]), field(8, &[2, 2])].concat();
    let data = [field(1, &texts), field(2, &field(2, &nodes)), field(2, &field(3, &way))].concat();
    [block(b"OSMHeader", &field(4, b"DenseNodes")), block(b"OSMData", &data)].concat()
}
