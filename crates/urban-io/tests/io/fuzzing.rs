//! Valid rasters, sidecars, coordinate systems and tables, mutated.

use std::sync::LazyLock;

use tiff_core::TagValue;
use urban_core::{Grid, History, Position};
use urban_io::{Projection, Reader, SweepReader, parse_crs, read_stored, read_table};

use crate::mutation::{Sample, fuzz};
use crate::tiffs::{Tagged, of_blocks, plain, tiff, with_alpha};
use crate::{Folder, UTM, frame, history, numbered, writer};

const LIMIT: u64 = 10_000;
const AUXILIARY: &str = r#"<PAMDataset><SRS>EPSG:32631</SRS><GeoTransform>499800, 30, 0, 5001000, 0, -30</GeoTransform>
<PAMRasterBand band="1"><NoDataValue>255</NoDataValue><Offset>1</Offset><Scale>2</Scale></PAMRasterBand></PAMDataset>"#;
const ESRI: &str = r#"PROJCS["NTF_Paris_Lambert_Zone_II",GEOGCS["GCS_NTF_Paris",DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.466021293627],TOWGS84[-168,-60,320,0,0,0,0]],PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]],PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",600000.0],PARAMETER["False_Northing",2200000.0],PARAMETER["Central_Meridian",0.0],PARAMETER["Standard_Parallel_1",52.0],PARAMETER["Scale_Factor",0.99987742],PARAMETER["Latitude_Of_Origin",52.0],UNIT["Meter",1.0]]"#;
const PROJ: &str = "+proj=tmerc +lat_0=38 +lon_0=127 +k=1 +x_0=200000 +y_0=500000 +ellps=bessel +towgs84=-145,505,685,-1.1,2.3,1.5,6.3 +units=m";

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let (folder, town) = (Folder::new(), history().last().clone());
    let park = Grid::from_fn(town.frame(), |cell| cell.row == 0);
    let town = History::new(town.excluding(&park).unwrap());
    ["grown.tif", "a.asc"].iter().for_each(|it| writer().history(folder.path(it), &town).unwrap());
    folder.layer("keys.tif", &numbered(frame(4, UTM, "ESRI:54009")));
    let made = |name: &str| std::fs::read(folder.path(name)).unwrap();

    let scale =
        r#"<GDALMetadata><Item name="SCALE" sample="0" role="scale">2</Item></GDALMetadata>"#;
    let tiled = with_alpha(plain::<u16>(20, 20).in_utm(), 2).tiles(16, 16);
    let tiled = tiled.with(42112, TagValue::Ascii(scale.into()));
    let tile = Some(&[65535u16; 512][..]);
    let bare = || tiff(plain::<u8>(4, 1), &[0u8, 1, 1, 255]);
    let files = [
        ("grown.tif", "grown.tif", made("grown.tif")),
        ("keys.tif", "keys.tif", made("keys.tif")),
        ("tiled.tif", "tiled.tif", of_blocks(tiled, [tile, None, tile, tile])),
        ("a.asc", "a.asc", made("a.asc")),
        ("a.prj", "a.asc", made("a.prj")),
        ("a.asc.aux.xml", "a.asc", made("a.asc.aux.xml")),
        ("b.tif", "b.tif", bare()),
        ("b.tif.aux.xml", "b.tif", AUXILIARY.into()),
        ("b.tif.msk", "b.tif", bare()),
        ("c.tif", "c.tif", bare()),
        ("c.tfw", "c.tif", "30\n0\n0\n-30\n499815\n5000985\n".into()),
        ("esri.prj", "esri.prj", ESRI.into()),
        ("proj.prj", "proj.prj", PROJ.into()),
        ("table.csv", "table.csv", crate::tables::SAMPLE.into()),
        ("sweep.csv", "sweep.csv", crate::sweeps::VERSION_1.into()),
        ("stored.toml", "stored.toml", crate::stored::SAMPLE.into()),
    ];
    files.map(|(name, opened, bytes)| Sample { name, opened, bytes }).into()
});

fn fuzz_rasters(names: &[&str]) {
    fuzz(&SAMPLES, names, LIMIT as usize + 1, |path| {
        let Ok(file) = Reader::new().with_cell_limit(LIMIT).open(path) else { return 0 };
        _ = (file.built_map(), file.history(&[1, 2]), file.grown_history(), file.info());
        _ = file.utm_frame(None).map(|frame| file.clone().onto(frame).amounts());
        file.raster().map_or(0, |raster| raster.value.valid_count())
    });
}

#[test]
fn fuzz_geotiff() {
    fuzz_rasters(&["grown.tif", "keys.tif", "tiled.tif"]);
}

#[test]
fn fuzz_ascii_grid() {
    fuzz_rasters(&["a.asc", "a.prj", "a.asc.aux.xml"]);
}

#[test]
fn fuzz_sidecars() {
    fuzz_rasters(&["b.tif.aux.xml", "b.tif.msk", "c.tfw"]);
}

#[test]
fn fuzz_coordinate_systems() {
    let degrees = parse_crs("EPSG:4326").unwrap();
    fuzz(&SAMPLES, &["esri.prj", "proj.prj"], 2, |path| {
        let crs = parse_crs(&String::from_utf8_lossy(&std::fs::read(path).unwrap()));
        let projection = crs.and_then(|crs| Projection::new(&crs, &degrees));
        projection.ok().and_then(|it| it.apply(Position::new(3e5, 2e6))).iter().count()
    });
}

#[test]
fn fuzz_tables_and_stored_values() {
    fuzz(&SAMPLES, &["table.csv", "sweep.csv", "stored.toml"], 1000, |path| {
        let rows = read_table(path).map_or(0, |file| file.table.row_count());
        let points =
            SweepReader::open(path).map_or(0, |points| points.map_while(Result::ok).count());
        rows + points + usize::from(read_stored::<crate::stored::Plan>(path).is_ok())
    });
}
