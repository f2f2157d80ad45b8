use urban_io::geo::{Area, LineString, Point};
use urban_io::{Dating, Features, Value, read_buildings, read_streets};

use crate::samples::{MIF, dbf, shp, shx};
use crate::{Folder, assert_fails};

/// A `.shp` of lines that end at these distances north.
fn lines(ends: &[f64]) -> Vec<u8> {
    let lines: Vec<[LineString; 1]> =
        ends.iter().map(|&y| [vec![(0.0, 0.0), (0.0, y)].into()]).collect();
    shp(3, &lines.iter().map(|line| &line[..]).collect::<Vec<_>>())
}

fn ends(streets: &Features<LineString>) -> Vec<f64> {
    streets.geometries().iter().map(|line| line[1].y).collect()
}

#[test]
fn the_index_says_which_record_belongs_to_which_row() {
    let (folder, file) = (Folder::new(), lines(&[100.0, 200.0, 300.0, 400.0]));
    let path = folder.file("a.shp", &file);
    // The first record was reshaped, and written again at the end.
    folder.file("a.shx", shx(&file, &[3, 1, 2]));
    folder.file("a.dbf", dbf(&[b" one 1950", b"*two 1960", b" last1970"]));
    let streets = read_streets(&path).unwrap();
    assert_eq!(ends(&streets), [400.0, 300.0]);
    assert_eq!(streets.numbers("year").unwrap(), [Some(1950.0), Some(1970.0)]);
    assert_eq!(streets.notes()[0], "left out 1 of 3 rows that are marked as deleted");

    let mut with_gap = file.clone();
    with_gap[100..140].fill(0xff);
    assert_eq!(ends(&read_streets(folder.file("a.shp", with_gap)).unwrap()), [400.0, 300.0]);
    folder.file("a.shx", shx(&file, &[1; 50]));
    assert_fails(read_streets(&path), "no sound .shx");
}

#[test]
fn an_index_of_another_file_is_set_aside_with_a_note() {
    let folder = Folder::new();
    folder.file("a.shx", shx(&lines(&[1.0; 3]), &[0, 1, 2]));
    let streets = read_streets(folder.file("a.shp", lines(&[100.0, 200.0]))).unwrap();
    assert_eq!(ends(&streets), [100.0, 200.0]);
    assert!(streets.notes()[0].contains(".shx file does not fit"));
}

/// The street whose name has these bytes, under this `.cpg` file and language driver.
fn street(name: &[u8; 4], label: &str, driver: u8) -> Features<LineString> {
    let (folder, mut row) = (Folder::new(), *b"     1950");
    row[1..5].copy_from_slice(name);
    let mut table = dbf(&[&row]);
    table[29] = driver;
    folder.file("a.dbf", table);
    folder.file("a.cpg", label);
    read_streets(folder.file("a.shp", lines(&[100.0]))).unwrap()
}

#[test]
fn text_takes_the_code_page_that_is_declared() {
    let names: [(&[u8; 4], &str, &[&str], u8); 8] = [
        (
            b"\xcc\xe8\xf0 ",
            "Мир",
            &["1251", "ANSI 1251", "cp1251", "Windows-1251", "LDID/201"],
            0xc9,
        ),
        (b"\x8c\xa8\xe0 ", "Мир", &["866", "OEM 866", "IBM866"], 0x26),
        (b"\x9d\xa2d\xab", "Łódź", &["852", "CP852", "OEM 852"], 0x64),
        (b"\xa3\xf3d\xbc", "Łódź", &["88592", "8859-2", "ISO 88592", "ISO-8859-2", "28592"], 0),
        (b"\x90t\x82 ", "Été", &["437", "850"], 1),
        (b"\x8b\xe2\x8d\xc0", "銀座", &["932", "CP932", "SJIS", "Shift_JIS"], 0x13),
        // These bytes are valid as UTF-8 too.
        (b"\xd1\xa7\xc2\xb7", "学路", &["936", "GBK", "GB2312"], 0x4d),
        // The width of the field has cut the last letter in two.
        (b"Caf\xc3", "Caf", &["UTF-8", "utf8", "65001"], 0),
    ];
    for (bytes, name, labels, driver) in names {
        let by_label = labels.iter().map(|&label| (label, 0x57));
        for (label, driver) in by_label.chain([("", driver)]).filter(|it| it.1 > 0) {
            let street = street(bytes, label, driver);
            assert_eq!(street.value(0, "name"), Some(&name.into()), "{label} {driver}");
        }
    }
    for stale in ["1252", "1251", ""] {
        assert_eq!(street(b"\xc3\xa9t ", stale, 0x57).value(0, "name"), Some(&"ét".into()));
    }
    let guessed = street(b"Caf\xe9", "Klingon", 0);
    assert_eq!(guessed.value(0, "name"), Some(&"Café".into()));
    assert!(guessed.notes()[0].contains("read as Windows-1252; its .cpg file says \"Klingon\""));
}

#[test]
fn a_mif_may_be_in_a_code_page_of_dos() {
    let folder = Folder::new();
    folder.file("a.mid", b"\"\x9d\xa2d\xab\";1\n\"\";2\n\"\";3\n");
    let streets = read_streets(folder.file("a.mif", MIF.replace("WindowsLatin1", "CodePage852")));
    assert_eq!(streets.unwrap().value(0, "name"), Some(&"Łódź".into()));
}

#[test]
fn a_date_field_gives_its_date_and_its_year() {
    let (folder, mut table) = (Folder::new(), dbf(&[b" 19650412", b" 00000000"]));
    (table[43], table[48], table[64]) = (b'D', 8, 0x0d);
    folder.file("a.dbf", table);
    let streets = read_streets(folder.file("a.shp", lines(&[100.0, 200.0]))).unwrap();
    assert_eq!(streets.value(0, "name"), Some(&"1965-04-12".into()));
    assert_eq!(streets.years("name").unwrap(), [Dating::Year(1965), Dating::Missing]);
}

#[test]
fn years_are_read_from_numbers_and_dates_and_never_guessed() {
    let dating = |value: Value| {
        let one = Features::new([Point::new(0.0, 0.0)], None).with_field("built", [value]);
        one.unwrap().years("built").unwrap()[0]
    };
    let numbers =
        [1965.0, 1965.9, 196_504.0, 19_650_412.0, 12_041_965.0, 4_121_965.0, 19_650_412_103_000.0];
    // The first and the last day of 1965.
    for number in numbers.into_iter().chain([-157_766_400_000.0, -126_316_800_000.0]) {
        assert_eq!(dating(number.into()), Dating::Year(1965), "{number}");
    }
    for text in [
        " 1965",
        "1965-04-12",
        "1965/4/12 10:30:00",
        "1965-04-12T23:30:00.000+0100",
        "19650412T103000",
        "12/04/1965",
        "4/23/1965 12:00:00 AM",
        "12.04.1965",
        "12-Apr-1965",
        "April 12, 1965",
        "c. 1965",
    ] {
        assert_eq!(dating(text.into()), Dating::Year(1965), "{text}");
    }
    for text in ["", "0", "-9999", "N/A", "0000-00-00"] {
        assert_eq!(dating(text.into()), Dating::Missing, "{text}");
    }
    for text in ["old", "12/04/65", "1960-1970", "1960-69", "9999", "23844", "19651399", "1.965"] {
        assert_eq!(dating(text.into()), Dating::Unreadable, "{text}");
    }
}

#[test]
fn a_long_outline_keeps_each_of_thousands_of_holes_and_the_islands_in_them() {
    let square = |x: f64, y: f64, side: f64| -> LineString {
        vec![(x, y), (x, y + side), (x + side, y + side), (x + side, y), (x, y)].into()
    };
    let shore = (0..=100_000).map(|at| (0.0, f64::from(at) / 100.0));
    let mut rings = vec![shore.chain([(1000.0, 1000.0), (1000.0, 0.0), (0.0, 0.0)]).collect()];
    for at in 0..10_000 {
        let [x, y] = [at / 100, at % 100].map(|it| f64::from(it) * 10.0);
        rings.extend([square(x + 2.0, y + 2.0, 5.0), square(x + 3.0, y + 3.0, 1.0)]);
    }
    let area = read_buildings(Folder::new().file("a.shp", shp(5, &[&rings]))).unwrap();
    let area = &area.geometries()[0];
    assert_eq!((area.0.len(), area.0[0].interiors().len()), (10_001, 10_000));
    assert_eq!(area.unsigned_area().round(), 760_000.0);
}
