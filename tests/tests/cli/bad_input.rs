use crate::{utm, with_town, write};

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let sandbox = with_town();
    write(&sandbox, "classes.tif", utm(3, 100.0), |cell| cell.row as f64 + 1.0);
    write(&sandbox, "empty.tif", utm(3, 100.0), |_| 0.0);
    std::fs::write(sandbox.path("cut.tif"), &sandbox.read("town.tif")[..60]).unwrap();
    for (arguments, cause) in [
        ("--from missing.tif --add 1", "missing.tif"),
        ("--from cut.tif --add 1", "truncated"),
        ("--from classes.tif --add 1", "--built"),
        ("--from empty.tif --add 1", "the map has none"),
        ("--from town.tif --add 5000", "5000 cells, but only 1460"),
        ("--from town.tif --add 1 --max-cells 100", "--max-cells"),
        ("--size 1000000 --add 1", "above the limit"),
        ("--size 9 --add 1 --gamma -1", "-1"),
        ("--size 9 --add 1 --gamma nan", "NaN"),
        ("--size 9 --add 1 --out b.jpg", "GeoTIFF (.tif)"),
        ("--size 9 --add 1 --runs 2 --out b.gif", "b.gif"),
        ("--size 9 --add 1 --out no/b.tif", "does not exist"),
    ] {
        sandbox.fails(&format!("grow sgm --out a.tif {arguments}"), 1, cause);
        assert!(!sandbox.path("a.tif").exists(), "{arguments}");
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = with_town();
    let before = [sandbox.read("town.tif"), sandbox.read("park.tif")];
    for line in [
        "grow sgm --from town.tif --add 1 --out ./town.tif",
        "grow sgm --from town.tif --add 1 --exclude park.tif --out park.tif",
        "grow multi-factor --from town.tif --add 1 --driver park.tif=1 --out park.tif",
        "align park.tif --like town.tif --out town.tif",
    ] {
        sandbox.fails(line, 1, "never overwritten");
    }
    assert_eq!([sandbox.read("town.tif"), sandbox.read("park.tif")], before);
}
