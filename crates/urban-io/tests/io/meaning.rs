//! What a raster means: its sidecars, and the values that are not what they seem.

use tiff_core::TagValue;
use urban_core::{Grid, Land};
use urban_io::{Noted, Reader, Resampling, parse_crs, read_built, read_raster};

use crate::tiffs::{NORTH, Tagged, WEST, plain, rgb, tiff, with_alpha};
use crate::{Folder, assert_fails, writer};

const PLACE: [f64; 6] = [30.0, 0.0, WEST, 0.0, -30.0, NORTH];

fn values<T: Copy>(grid: &Grid<T>) -> Vec<Option<T>> {
    grid.iter().map(Option::<&T>::copied).collect()
}

#[track_caller]
fn noting<T>(read: urban_io::Result<Noted<T>>, word: &str) -> T {
    let Noted { value, notes, .. } = read.unwrap();
    assert!(notes.iter().any(|note| note.contains(word)), "no note has {word:?}: {notes:?}");
    value
}

#[track_caller]
fn silent<T>(read: urban_io::Result<Noted<T>>) -> T {
    let Noted { value, notes, .. } = read.unwrap();
    assert_eq!(notes, [""; 0]);
    value
}

#[test]
fn a_world_file_places_a_tiff_that_has_no_place_of_its_own() {
    for (name, world) in
        [("a.tif", "a.tfw"), ("a.tiff", "a.tiffw"), ("A.TIF", "A.TFW"), ("a.tif", "a.wld")]
    {
        let folder = Folder::new();
        let path = folder.file(name, tiff(plain::<u8>(2, 1), &[0u8, 1]));
        noting(Reader::new().open(&path).unwrap().built_map(), "nothing says where it lies");
        folder.file(world, "30,0\r\n0\r\n0\r\n-30\r\n499815\r\n5000985\r\n");
        let town = silent(Reader::new().open(&path).unwrap().built_map());
        assert_eq!(town.frame().transform().coefficients(), PLACE);

        folder.file(world, "1\n2\n3\n-4\n10\n20\n");
        let turned = read_raster(&path).unwrap().frame().transform();
        assert_eq!(turned.coefficients(), [1.0, 3.0, 8.0, 2.0, -4.0, 21.0]);
        folder.file(world, "30\n0\n0\n-30\n");
        assert_fails(read_raster(&path), "6 numbers, not 4");
        folder.file(name, tiff(plain::<u8>(2, 1).in_utm(), &[0u8, 1]));
        assert_eq!(read_raster(&path).unwrap().frame().transform().coefficients(), PLACE);
    }
}

#[test]
fn an_aux_xml_gives_the_place_and_each_bands_nodata_scale_and_offset() {
    let folder = Folder::new();
    let path =
        folder.file("a.tif", tiff(plain::<u8>(2, 1).samples_per_pixel(2), &[255u8, 255, 7, 7]));
    folder.file(
        "a.tif.aux.xml",
        r#"<PAMDataset><SRS dataAxisToSRSAxisMapping="1,2">EPSG:32631</SRS>
        <GeoTransform> 4.998e+05, 3.0e+01, 0.0, 5.001e+06, 0.0, -3.0e+01</GeoTransform>
        <PAMRasterBand band="1"><NoDataValue>2.55000000000000E+02</NoDataValue></PAMRasterBand>
        <PAMRasterBand band="2"><Offset>1</Offset><Scale>0.5</Scale></PAMRasterBand></PAMDataset>"#,
    );
    let [first, second] = [1, 2].map(|band| Reader::new().with_band(band).raster(&path).unwrap());
    assert_eq!(values(&first), [None, Some(7.0)]);
    assert_eq!(values(&second), [Some(128.5), Some(4.5)]);
    assert_eq!(first.frame().transform().coefficients(), PLACE);
    assert_eq!(first.frame().crs(), Some(&parse_crs("EPSG:32631").unwrap()));

    // As in GDAL, the sidecar wins.
    folder.file("a.tif", tiff(plain::<u8>(2, 1).in_utm().nodata("7"), &[255u8, 7]));
    let layer = noting(Reader::new().open(&path).unwrap().amounts(), "contradicts");
    assert_eq!(values(&layer), [None, Some(7.0)]);
    folder.file("a.tif.aux.xml", "<PAMDataset><PAMRasterBand band=\"1\"><NoData");
    assert_fails(read_raster(&path), "a.tif.aux.xml");
}

#[test]
fn a_scale_and_an_offset_are_applied_after_nodata_is_found() {
    let folder = Folder::new();
    let metadata = r#"<GDALMetadata><Item name="OFFSET" sample="0" role="offset">200</Item>
        <Item name="SCALE" sample="0" role="scale">0.25</Item></GDALMetadata>"#;
    let image =
        plain::<i16>(2, 1).in_utm().nodata("-1").with(42112, TagValue::Ascii(metadata.into()));
    let file = Reader::new().open(folder.file("dem.tif", tiff(image, &[-1i16, 10]))).unwrap();
    assert_eq!(values(&noting(file.amounts(), "scale")), [None, Some(202.5)]);
}

#[test]
fn a_mask_file_and_an_alpha_band_mark_nodata() {
    let (folder, right) = (Folder::new(), [Land::Built, Land::NoData, Land::Vacant]);
    let path = folder.file("a.tif", tiff(plain::<u8>(3, 1).in_utm(), &[1u8, 0, 0]));
    folder.file("a.tif.msk", tiff(plain::<u8>(3, 1), &[255u8, 0, 255]));
    assert_eq!(read_built(&path).unwrap().as_slice(), right);
    folder.file("a.tif.msk", tiff(plain::<u8>(2, 1), &[0u8, 0]));
    assert_eq!(noting(Reader::new().open(&path).unwrap().built_map(), ".msk").valid_count(), 3);

    let clipped = tiff(with_alpha(plain::<u8>(3, 1).in_utm(), 2), &[1u8, 255, 0, 0, 0, 255]);
    let file = Reader::new().open(folder.file("b.tif", clipped)).unwrap();
    assert_eq!(silent(file.built_map()).as_slice(), right);
}

#[test]
fn a_fourth_date_is_not_taken_for_transparency() {
    for built in [1u8, 255] {
        let folder = Folder::new();
        let dates = [built, built, built, built, 0, 0, 0, built, 0, 0, 0, 0];
        let path = folder.file("a.tif", tiff(with_alpha(plain::<u8>(3, 1).in_utm(), 4), &dates));
        let town =
            noting(Reader::new().with_band(1).open(path).unwrap().built_map(), "transparency");
        assert_eq!((town.built_count(), town.vacant_count()), (1, 2));
    }
}

#[test]
fn a_colour_picture_is_refused_unless_it_is_grey_or_a_band_is_named() {
    let folder = Folder::new();
    let picture =
        |samples: [u8; 6]| folder.file("a.tif", tiff(rgb(plain::<u8>(2, 1).in_utm()), &samples));
    let red_on_white = picture([255, 0, 0, 255, 255, 255]);
    assert_fails(read_built(&red_on_white), "colour picture");
    assert_eq!(Reader::new().with_band(2).built_map(&red_on_white).unwrap().built_count(), 1);
    noting(Reader::new().open(&red_on_white).unwrap().mask(), "colour picture");
    assert_eq!(read_built(picture([0, 0, 0, 255, 255, 255])).unwrap().built_count(), 1);
    let dates = Reader::new().open(picture([0, 0, 1, 1, 1, 1])).unwrap();
    assert_eq!(noting(dates.built_map(), "first of its 3 bands").built_count(), 1);
}

#[test]
fn codes_and_short_years_are_not_taken_for_years() {
    let folder = Folder::new();
    for values in ["2 3 4 5 6", "0 75 88 99", "0 19650412"] {
        assert_fails(Reader::new().built_by(folder.row("-1", values), 1990), "not years");
    }
    let open = |reader: Reader, values| reader.open(folder.row("-1", values)).unwrap();
    assert_eq!(silent(open(Reader::new(), "0 75 88 99").history(&[90])).last().built_count(), 2);
    noting(open(Reader::new(), "0 1975 1988").history(&[90]), "full years");
    noting(open(Reader::new(), "0 502 1975").history(&[1990]), "nearest");
    noting(open(Reader::new(), "0 1975.5 1980").history(&[1990]), "fractions");
    noting(open(Reader::new(), "0 1975 9999").history(&[1990]), "after 2200");

    let epochs = || Reader::new().with_year_codes("3=2014,4=2000,5=1990,6=1975".parse().unwrap());
    let town = noting(open(epochs(), "1 2 3 4 5 6 6").history(&[1990, 2000, 2014]), "(1, 2)");
    assert_eq!(Vec::from_iter(town.maps().map(|map| map.built_count())), [3, 4, 5]);
    assert_fails(open(epochs(), "0 1975").history(&[1990]), "not those of the map");
    for bad in ["3=2014,3=2000", "3", "3=x", "3=0"] {
        assert_fails(bad.parse::<urban_io::YearCodes>(), "codes and their years");
    }
}

#[test]
fn an_interval_takes_in_fractions_and_its_own_ends_in_single_precision() {
    let folder = Folder::new();
    let path =
        folder.file("a.tif", tiff(plain::<f32>(5, 1).in_utm(), &[0.0f32, 0.3, 12.5, 33.3, 100.0]));
    let open = |built: &str| {
        Reader::new().with_built(built.parse::<urban_io::Classes>().unwrap()).open(&path).unwrap()
    };
    let counts =
        ["20-100", "12.5-100", "0.1-0.3"].map(|it| silent(open(it).built_map()).built_count());
    assert_eq!(counts, [2, 3, 1]);
    noting(open("100").built_map(), "interval");
    assert_fails("nan-1".parse::<urban_io::Classes>(), "not a list");
}

#[test]
fn nodata_without_a_tag_is_found_by_lying_far_from_the_other_values() {
    let folder = Folder::new();
    let open = |values: &[f32]| {
        let image = plain::<f32>(values.len() as u32, 1).in_utm();
        Reader::new().open(folder.file("a.tif", tiff(image, values))).unwrap()
    };
    for mark in [-9999.0, -32768.0, 65535.0, 255.0, 1e20, -2_147_483_648.0] {
        let layer = noting(open(&[3.0, mark, 12.5]).amounts(), "read as nodata");
        assert_eq!(values(&layer), [Some(3.0), None, Some(12.5)]);
        assert_eq!(noting(open(&[3.0, mark, 12.5]).info(), "real value").valid_cells, 3);
    }
    assert_eq!(noting(open(&[0.0, -9999.0, 50_000.0]).amounts(), "-9999").valid_count(), 2);
    for honest in [&[0.0, 200.0, 255.0][..], &[0.0, 255.0], &[-9999.0, -9000.0, 10.0], &[255.0]] {
        assert_eq!(silent(open(honest).amounts()).valid_count(), honest.len());
    }
    assert_eq!(values(&noting(open(&[1.0, -9999.0]).mask(), "-9999")), [Some(true), None]);
    assert_eq!(values(&noting(open(&[1.0, 255.0]).mask(), "255")), [Some(true), Some(true)]);
    assert_eq!(noting(open(&[0.0, 1.0, -9999.0]).built_map(), "-9999").valid_count(), 2);

    // It is taken out before it can be blended with its neighbours.
    let file = open(&[4.0, -9999.0, 4.0, 5.0]);
    let finer = noting(file.clone().onto(file.utm_frame(Some(10.0)).unwrap()).amounts(), "-9999");
    assert!(finer.iter().flatten().all(|value| (4.0..=5.0).contains(value)));
}

#[test]
fn open_land_that_is_stored_as_nodata_is_named_even_after_aligning() {
    let folder = Folder::new();
    let years = |mark: u16| {
        let image = plain::<u16>(3, 1).placed(3.0, 45.0, 0.00027, 4326).nodata(&mark.to_string());
        folder.file("years.tif", tiff(image, &[1985, mark, 2010]))
    };
    let file = Reader::new().open(years(0)).unwrap();
    let aligned =
        noting(file.clone().onto(file.utm_frame(Some(5.0)).unwrap()).raster(), "open land");
    for name in ["aligned.tif", "aligned.asc"] {
        writer().raster(folder.path(name), &aligned).unwrap();
        assert_fails(Reader::new().built_by(folder.path(name), 2000), "nodata value is 0");
    }
    noting(Reader::new().open(years(65535)).unwrap().history(&[2000]), "stored as nodata");
    for mark in [0, 65535] {
        let file = Reader::new().with_nodata_as_vacant().open(years(mark)).unwrap();
        assert_eq!(silent(file.history(&[2020])).last().vacant_count(), 1);
    }
}

#[test]
fn blending_years_or_classes_is_noted() {
    let folder = Folder::new();
    let blended = |values| {
        let file = Reader::new().open(folder.row("-1", values)).unwrap();
        let finer = urban_core::Frame::local(
            urban_core::Shape::new(3, 9).unwrap(),
            urban_core::CellSize::square(10.0).unwrap(),
        );
        file.onto(finer).with_resampling(Resampling::Bilinear).raster()
    };
    noting(blended("0 1975 2010"), "years");
    noting(blended("11 21 41"), "classes");
    silent(blended("0 1 1"));
    silent(blended("1.5 2 2.5"));
}

#[test]
fn coordinates_that_contradict_their_system_give_no_distances() {
    let folder = Folder::new();
    let map = |west, north, side, epsg| {
        folder.file("a.tif", tiff(plain::<u8>(2, 1).placed(west, north, side, epsg), &[0u8, 1]))
    };
    let in_degrees = map(3.0, 45.0, 0.00027, 32631);
    assert_fails(read_built(&in_degrees), "look like degrees");
    assert_fails(Reader::new().open(&in_degrees).unwrap().utm_frame(None), "look like degrees");
    assert!(Reader::new().with_crs(parse_crs("EPSG:4326").unwrap()).built_map(&in_degrees).is_ok());
    assert_fails(read_built(map(WEST, NORTH, 30.0, 4326)), "look like metres");
}

#[test]
fn a_compression_that_is_not_read_is_named_with_its_remedy() {
    let mut bytes = tiff(plain::<u8>(2, 1), &[0u8, 1]);
    let entry = [3, 1, 3, 0, 1, 0, 0, 0, 8, 0];
    let at = bytes.windows(entry.len()).position(|found| found == entry).unwrap();
    bytes[at + 8..at + 10].copy_from_slice(&34925u16.to_le_bytes());
    let folder = Folder::new();
    let path = folder.file("a.tif", bytes);
    assert_fails(read_raster(&path), "LZMA");
    assert_fails(read_raster(&path), "gdal_translate");
}

#[test]
fn a_zipped_raster_is_read_with_its_sidecars() {
    let (folder, image) = (Folder::new(), tiff(plain::<u8>(2, 1), &[0u8, 1]));
    let world = b"30\n0\n0\n-30\n499815\n5000985\n";
    let members = [("notes.pdf", &b"%PDF"[..]), ("maps/a.tif", &image), ("maps/a.tfw", world)];
    let path = folder.file("a.zip", crate::archives::zipped(&members));
    assert_eq!(read_built(&path).unwrap().frame().transform().coefficients(), PLACE);
    assert_fails(Reader::new().with_unpacking_limit(20).raster(&path), "limit of 20 bytes");
}
