use proptest::prelude::*;
use urban_core::Table;
use urban_io::{Provenance, Writer, read_table};

use crate::{Folder, assert_fails, cases, writer};

pub(crate) const SAMPLE: &str = "city,density,parts\nLyon,0.5,12\nRouen,,3\nNice,1.25,NaN\n";

#[test]
fn a_spreadsheets_copy_reads_like_the_clean_file() {
    let folder = Folder::new();
    let clean = read_table(folder.file("a.csv", SAMPLE)).unwrap();
    let rows = [[Some(0.5), Some(12.0)], [None, Some(3.0)], [Some(1.25), None]];
    assert!(clean.table.rows().eq(&rows) && clean.notes[0].contains("city"));
    let copy =
        SAMPLE.replace(',', ";").replace('.', ",").replace('\n', "\r\n").replace("NaN", "NA");
    assert_eq!(read_table(folder.file("b.csv", format!("\u{feff}{copy};;\r\n"))).unwrap(), clean);
}

#[test]
fn doubtful_files_are_refused() {
    let folder = Folder::new();
    for (text, cause) in [
        ("a;b\n1,234;2\n", "line 2: it is not clear"),
        ("a,b\n1,2\n3\n", "line 3 has 1 cells"),
        ("# note\na\n1\n2\nO.5\n", "line 5: \"O.5\""),
        ("a,A\n1,2\n", "two columns"),
        ("1,2\n3,4\n", "not names"),
        ("city,a\nLyon,1\nTotal,1\n", "line 3 is a total"),
        ("Survey,\ncity,a\nLyon,1\n", "line 1"),
        ("", "no rows"),
    ] {
        assert_fails(read_table(folder.file("a.csv", text)), cause);
    }
}

#[test]
fn no_cell_is_a_formula() {
    let (folder, table) = (Folder::new(), Table::new(["=1+1", "@a", "-b", "#c", "2020"]));
    let record = Provenance::new("test").with("files", ["a,=b", "+c"]);
    Writer::new(record).table(folder.path("a.csv"), &table).unwrap();
    let text = std::fs::read_to_string(folder.path("a.csv")).unwrap();
    let mut cells = text.split([',', ';', '\n']).map(|cell| cell.trim_start_matches('"'));
    assert!(!cells.any(|cell| cell.starts_with(['=', '+', '-', '@'])), "{text}");
    assert_eq!(read_table(folder.path("a.csv")).unwrap().table, table);
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn tables_come_back_exactly(name in "[!-~]{1,6}", values: Vec<[Option<f64>; 2]>) {
        let (folder, mut table) = (Folder::new(), Table::new([&name, "other; name"]));
        values.into_iter().try_for_each(|row| table.push(row)).unwrap();
        writer().table(folder.path("a.csv"), &table).unwrap();
        prop_assert_eq!(read_table(folder.path("a.csv")).unwrap().table, table);
    }
}
