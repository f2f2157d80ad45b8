//! Formats that are not read, and what to do with a file in each.

use std::path::Path;

use urban_core::support::listed;

use crate::{Error, Format, text, vector};

const TRANSLATE: &str = "convert it with GDAL, as in `gdal_translate FILE out.tif`";
const TRANSLATE_PART: &str = "list its variables with `gdalinfo FILE`, and convert one with \
                              `gdal_translate NAME out.tif`";
const OGR: &str = "convert it with GDAL, as in `ogr2ogr out.gpkg FILE`";
const OGR_TABLE: &str = "if it holds shapes, convert it with GDAL, as in `ogr2ogr out.gpkg FILE \
                         -oo GEOM_POSSIBLE_NAMES=wkt,geometry -a_srs EPSG:4326`; if it holds \
                         cells, use `gdal_translate FILE out.tif`";
const OSMIUM: &str = "convert it with `osmium cat FILE -o out.osm.pbf`";
const UNPACK: &str = "unpack it first, as with `tar xf FILE` or `7z x FILE`";
const DOWNLOAD: &str = "the download has probably failed, so fetch the file again";
const USE_SHP: &str = "name the .shp file, which must lie beside it";

/// What gives a format away.
#[derive(Clone, Copy)]
enum Sign {
    /// These bytes, at this place.
    Bytes(usize, &'static [u8]),
    /// Text that starts with the first of these and holds the second, in lower case.
    Text(&'static str, &'static str),
    /// This end of the name, in lower case.
    Name(&'static str),
}

use Sign::{Bytes, Name, Text};

/// What a file is, what to do with it, and its signs. Of two that fit, the first counts.
struct Foreign(&'static str, &'static str, &'static [Sign]);

const GEODATABASE: Foreign =
    Foreign("an Esri file geodatabase", OGR, &[Name(".gdbtable"), Name(".gdbtablx"), Name(".gdb")]);
const ARC_GRID: Foreign = Foreign("an ArcInfo binary grid", TRANSLATE, &[Name(".adf")]);
const RAW_GRID: Foreign = Foreign(
    "an ENVI or ESRI raw grid with a .hdr file",
    "convert the file of values with GDAL, as in `gdal_translate FILE out.tif`",
    &[Name(".bil"), Name(".bip"), Name(".bsq"), Name(".flt"), Name(".hdr"), Text("envi\n", "")],
);

/// Formats that hold maps. One of these names an archive that it is in.
#[rustfmt::skip]
const MAPS: &[Foreign] = &[
    Foreign("an ERDAS Imagine raster", TRANSLATE, &[Bytes(0, b"EHFA_HEADER_TAG"), Bytes(0, b"ERDAS_IMG")]),
    Foreign("a PCRaster map", TRANSLATE, &[Bytes(0, b"RUU CROSS SYSTEM MAP")]),
    Foreign("an Idrisi raster", TRANSLATE, &[Name(".rst"), Name(".rdc")]),
    Foreign("netCDF", TRANSLATE_PART, &[Bytes(0, b"CDF\x01"), Bytes(0, b"CDF\x02"), Bytes(0, b"CDF\x05")]),
    Foreign("HDF5 or netCDF-4", TRANSLATE_PART, &[Bytes(0, b"\x89HDF")]),
    Foreign("HDF4", TRANSLATE_PART, &[Bytes(0, b"\x0e\x03\x13\x01")]),
    Foreign("GRIB", TRANSLATE, &[Bytes(0, b"GRIB"), Name(".grib"), Name(".grb"), Name(".grib2"), Name(".grb2")]),
    Foreign("a GDAL virtual raster (VRT)", TRANSLATE, &[Text("<", "<vrtdataset")]),
    Foreign("a GDAL virtual layer (VRT)", OGR, &[Text("<", "<ogrvrtdatasource")]),
    Foreign("JPEG 2000", TRANSLATE, &[Bytes(4, b"jP  "), Bytes(0, b"\xff\x4f\xff\x51")]),
    Foreign("a SAGA grid", TRANSLATE, &[Name(".sdat"), Name(".sgrd")]),
    Foreign("a Surfer grid", TRANSLATE, &[Bytes(0, b"DSAA"), Bytes(0, b"DSBB"), Bytes(0, b"DSRB")]),
    Foreign("a GRASS ASCII grid", TRANSLATE, &[Text("north:", ""), Text("proj:", "north:")]),
    Foreign("a grid of R's raster package", TRANSLATE, &[Text("[general]", "[georeference]"), Name(".gri")]),
    Foreign("an ER Mapper raster", TRANSLATE, &[Name(".ers"), Name(".ecw")]),
    Foreign("a MrSID raster", TRANSLATE, &[Bytes(0, b"msid")]),
    Foreign("a PCIDSK raster", TRANSLATE, &[Bytes(0, b"PCIDSK  ")]),
    Foreign("a tile of heights (SRTM, DTED or USGS DEM)", TRANSLATE, &[Name(".hgt"), Bytes(0, b"UHL1"), Name(".dem")]),
    Foreign("a list of cells (XYZ)", TRANSLATE, &[Name(".xyz")]),
    ARC_GRID,
    RAW_GRID,
    Foreign("Parquet or GeoParquet", OGR, &[Bytes(0, b"PAR1")]),
    Foreign("Arrow or Feather", OGR, &[Bytes(0, b"ARROW1")]),
    Foreign("KML or KMZ", OGR, &[Text("<", "<kml")]),
    Foreign("GPX", OGR, &[Text("<", "<gpx")]),
    Foreign("GraphML", "save it from OSMnx with `save_graph_geopackage`", &[Text("<", "<graphml")]),
    Foreign("a file of OSM changes", "apply it to an extract with `osmium apply-changes`", &[Text("<", "<osmchange")]),
    Foreign("GML", OGR, &[Text("<", "featurecollection"), Text("<", "citymodel"), Name(".gml")]),
    GEODATABASE,
    Foreign("an Access database, such as an Esri personal geodatabase", OGR, &[Bytes(4, b"Standard Jet DB")]),
    Foreign("an ArcInfo export (E00)", OGR, &[Name(".e00")]),
    Foreign("an AutoCAD drawing (DXF)", OGR, &[Text("0\nsection", ""), Bytes(0, b"AutoCAD Binary DXF"), Name(".dxf")]),
    Foreign("an AutoCAD drawing (DWG)", "save it as DXF, and convert that with `ogr2ogr out.gpkg FILE`", &[Bytes(0, b"AC10")]),
    Foreign("a MicroStation drawing (DGN)", OGR, &[Name(".dgn")]),
    Foreign("MapInfo TAB", OGR, &[Text("!table", "")]),
    Foreign("TopoJSON", OGR, &[Text("{", "\"topology\""), Text("{", "\"arcs\""), Name(".topojson")]),
    Foreign("Esri JSON", OGR, &[Text("{", "\"esrigeometry"), Text("{", "\"spatialreference\"")]),
    Foreign("Overpass JSON", "ask Overpass for XML, with `[out:xml]`", &[Text("{", "\"osm3s\""), Text("{", "\"elements\"")]),
    Foreign("OSM o5m", OSMIUM, &[Bytes(0, b"\xff\xe0\x04o5")]),
    Foreign("OSM OPL", OSMIUM, &[Name(".opl")]),
    Foreign("an archive of map tiles (PMTiles)", OGR, &[Bytes(0, b"PMTiles")]),
    Foreign("a point cloud (LAS)", "make a raster of it with PDAL", &[Bytes(0, b"LASF")]),
];

/// Formats that are also found beside a map, as its preview or its description.
#[rustfmt::skip]
const OTHERS: &[Foreign] = &[
    Foreign("a PNG picture", TRANSLATE, &[Bytes(0, b"\x89PNG")]),
    Foreign("a JPEG picture", TRANSLATE, &[Bytes(0, b"\xff\xd8\xff")]),
    Foreign("a GIF picture", TRANSLATE, &[Bytes(0, b"GIF8")]),
    Foreign("a WebP picture", TRANSLATE, &[Bytes(8, b"WEBP")]),
    Foreign("a BMP picture", TRANSLATE, &[Name(".bmp")]),
    Foreign("a PDF document", TRANSLATE, &[Bytes(0, b"%PDF")]),
    Foreign("a 7z archive", UNPACK, &[Bytes(0, b"7z\xbc\xaf")]),
    Foreign("a RAR archive", UNPACK, &[Bytes(0, b"Rar!")]),
    Foreign("a tar archive", UNPACK, &[Bytes(257, b"ustar")]),
    Foreign("packed with xz", "unpack it first, with `unxz FILE`", &[Bytes(0, b"\xfd7zXZ")]),
    Foreign("packed with zstd", "unpack it first, with `unzstd FILE`", &[Bytes(0, b"\x28\xb5\x2f\xfd")]),
    Foreign("a Git LFS pointer", "fetch the file itself with `git lfs pull`", &[Text("version https://git-lfs", "")]),
    Foreign("a web page (HTML)", DOWNLOAD, &[Text("<", "<html"), Text("<!doctype html", "")]),
    Foreign("a server's error message", DOWNLOAD, &[Text("<", "<error>"), Text("<", "exceptionreport"), Text("{\"error\"", "")]),
    Foreign("a project or a layer file of a GIS", "name the file of data that it refers to", &[Text("<", "<qgis"), Name(".lyr"), Name(".lyrx"), Name(".mxd")]),
    Foreign("a shapefile's table (.dbf)", USE_SHP, &[Name(".dbf")]),
    Foreign("a shapefile's index", USE_SHP, &[Name(".shx"), Name(".sbn"), Name(".sbx"), Name(".qix")]),
    Foreign("a sidecar of a map", "name the map itself, such as the .shp or the .tif", &[Name(".prj"), Name(".cpg"), Name(".tfw"), Name(".aux.xml")]),
    Foreign("the table of a MIF (.mid)", "name the .mif file, which must lie beside it", &[Name(".mid")]),
    Foreign("a table of text (CSV)", OGR_TABLE, &[Name(".csv"), Name(".tsv")]),
];

/// The error that says what `path` is, if that is a known format that is not read. It is for a
/// file that no reader has accepted.
pub(crate) fn named(path: &Path) -> Option<Error> {
    if path.is_dir() {
        return folder(path);
    }
    let head = text::first_bytes(path).ok()?;
    let name = path.file_name()?.to_string_lossy();
    if head.starts_with(b"SQLite format 3\0") {
        return database(path).map(|it| it.error("it is"));
    }
    let is_tiff = matches!(head[..], [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]);
    let text = text::opening(&head);
    let is_shapefile = head.starts_with(b"\0\0\x27\x0a");
    // What is wrong with a file of our own formats is for their readers to say.
    if is_tiff || (text.starts_with('<') && (text.contains("<osm ") || text.contains("<osm>"))) {
        return None;
    }
    let has_header = || {
        let mut appended = path.as_os_str().to_owned();
        appended.push(".hdr");
        [path.with_extension("hdr"), appended.into()].iter().any(|header| header.is_file())
    };
    let found = identify(MAPS.iter().chain(OTHERS), &name, &head);
    let is_raw = || !is_shapefile && head.contains(&0) && has_header();
    found.or_else(|| is_raw().then_some(&RAW_GRID)).map(|it| it.error("it is"))
}

/// The error for an archive whose member at `path` starts with `head`, if that is a map.
pub(crate) fn in_archive(path: &str, head: &[u8]) -> Option<Error> {
    Some(identify(MAPS.iter(), path, head)?.error(&format!("its file {path} is")))
}

/// The error for a file that is not read, for a reason given as a whole sentence.
pub(crate) fn error(found: String) -> Error {
    let expected = [Format::GeoTiff, Format::AsciiGrid].iter().chain(&vector::FORMATS);
    let expected = expected.map(|format| format.name()).collect::<Vec<_>>().join(", ");
    Error::UnknownFormat { expected, found: Some(found) }
}

/// Content counts before names.
fn identify<'a>(
    mut formats: impl Iterator<Item = &'a Foreign> + Clone,
    name: &str,
    head: &[u8],
) -> Option<&'a Foreign> {
    let (name, text) = (name.to_lowercase(), text::opening(head));
    let in_content = |sign: &Sign| match *sign {
        Bytes(place, bytes) => head.get(place..).is_some_and(|rest| rest.starts_with(bytes)),
        Text(start, word) => text.starts_with(start) && text.contains(word),
        Name(_) => false,
    };
    let in_name = |sign: &Sign| matches!(sign, Name(end) if name.ends_with(end));
    let by_content = formats.clone().find(|format| format.2.iter().any(in_content));
    by_content.or_else(|| formats.find(|format| format.2.iter().any(in_name)))
}

fn folder(path: &Path) -> Option<Error> {
    let entries = std::fs::read_dir(path).ok()?.flatten();
    let mut names: Vec<_> =
        entries.map(|it| it.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    let formats = [GEODATABASE, ARC_GRID];
    let is_zarr = names.iter().any(|name| [".zarray", ".zgroup", "zarr.json"].contains(&&**name));
    let parts = names.iter().filter(|name| !name.ends_with(".gdb"));
    Some(match parts.into_iter().find_map(|name| identify(formats.iter(), name, &[])) {
        Some(format) => format.error("it is"),
        None if is_zarr => Foreign("a Zarr store", TRANSLATE_PART, &[]).error("it is"),
        None => error(format!("it is a folder, so name one of its files: {}", listed(&names))),
    })
}

#[cfg(feature = "geopackage")]
fn database(path: &Path) -> Option<Foreign> {
    use vector::geopackage::{Holding, holding};
    match holding(path)? {
        Holding::Features => None,
        Holding::Tiles => {
            Some(Foreign("a raster stored as tiles in a GeoPackage or MBTiles", TRANSLATE, &[]))
        }
        Holding::Other => {
            Some(Foreign("SpatiaLite, or another SQLite database that is no GeoPackage", OGR, &[]))
        }
    }
}

#[cfg(not(feature = "geopackage"))]
fn database(_: &Path) -> Option<Foreign> {
    None
}

impl Foreign {
    fn error(&self, subject: &str) -> Error {
        error(format!("{subject} {}, which is not read; {}", self.0, self.1))
    }
}
