use flatgeobuf::geozero::{ColumnValue, PropertyProcessor};
use flatgeobuf::geozero::{FeatureProcessor, GeomProcessor, error::Result};
use flatgeobuf::{ColumnType, FgbCrs, FgbWriter, FgbWriterOptions, GeometryType};
use urban_io::geo::{Area, wkt};
use urban_io::{Format, Value, VectorReader, read_buildings, read_streets};

use crate::Folder;

fn path(file: &mut FgbWriter<'_>, points: &[[f64; 2]], number: usize) -> Result<()> {
    file.linestring_begin(false, points.len(), number)?;
    for (at, [x, y]) in points.iter().enumerate() {
        file.xy(700_000.0 + x, 6_600_000.0 + y, at)?;
    }
    file.linestring_end(false, number)
}

/// In Lambert-93, a street of two parts and a house with a yard.
pub(crate) fn sample(write_index: bool) -> Result<Vec<u8>> {
    let crs = FgbCrs { code: 2154, ..FgbCrs::default() };
    let options = FgbWriterOptions {
        write_index,
        detect_type: false,
        promote_to_multi: false,
        crs,
        ..Default::default()
    };
    let mut file = FgbWriter::create_with_options("a", GeometryType::Unknown, options).unwrap();
    for (name, kind) in [
        ("highway", ColumnType::String),
        ("level", ColumnType::Short),
        ("width", ColumnType::Double),
    ] {
        file.add_column(name, kind, |_, _| {});
    }
    file.property(0, "highway", &ColumnValue::String("primary"))?;
    file.property(1, "level", &ColumnValue::Short(-1))?;
    file.property(2, "width", &ColumnValue::Double(7.5))?;
    file.multilinestring_begin(2, 0)?;
    path(&mut file, &[[0.0, 0.0], [100.0, 0.0]], 0)?;
    path(&mut file, &[[0.0, 50.0], [30.0, 90.0]], 1)?;
    file.multilinestring_end(0)?;
    file.feature_end(0)?;
    file.multipolygon_begin(1, 0)?;
    file.polygon_begin(false, 2, 0)?;
    path(&mut file, &[[0.0, 0.0], [20.0, 0.0], [20.0, 20.0], [0.0, 0.0]], 0)?;
    path(&mut file, &[[10.0, 2.0], [12.0, 2.0], [12.0, 4.0], [10.0, 2.0]], 1)?;
    file.polygon_end(false, 0)?;
    file.multipolygon_end(0)?;
    file.feature_end(1)?;
    let mut bytes = Vec::new();
    file.write(&mut bytes).unwrap();
    Ok(bytes)
}

#[test]
fn shapes_values_and_the_system_are_read_with_or_without_an_index() {
    let folder = Folder::new();
    for has_index in [true, false] {
        let path = folder.file("download", sample(has_index).unwrap());
        let streets = read_streets(&path).unwrap();
        assert_eq!(streets.geometries()[1], wkt!(LINESTRING(700000. 6600050., 700030. 6600090.)));
        assert_eq!(streets.crs().and_then(|crs| crs.epsg()), Some(2154));
        let values = ["highway", "level", "width"].map(|name| streets.value(1, name).cloned());
        assert_eq!(values, [Value::from("primary"), (-1).into(), 7.5.into()].map(Some));
        assert_eq!(read_buildings(&path).unwrap().geometries()[0].unsigned_area(), 198.0);
        assert_eq!(VectorReader::new().info(&path).unwrap().format, Format::FlatGeobuf);
    }
}
