use rand::RngExt;

use super::*;

/// Three blobs of 100, 200 and 300 rows along a line, and a column that says nothing.
pub(crate) fn blobs() -> Table {
    let (mut table, mut stream) = (Table::new(["a", "b", "constant"]), Seed::new(1).stream());
    for row in 0..600 {
        let along = [0.0, 5.0, 5.0, 10.0, 10.0, 10.0][row % 6] + stream.random::<f64>();
        table
            .push([Some(along), Some(-300.0 * along + stream.random::<f64>()), Some(7.0)])
            .unwrap();
    }
    table
}

#[test]
fn components_and_classes_are_found() {
    let builder = TypologyBuilder::new().with_classes(3).unwrap();
    let typology = builder.fit(&blobs(), Seed::new(1)).unwrap();
    assert!(typology.explained_variance()[0] > 0.9999);
    assert!((typology.axes()[0][0] * typology.axes()[0][1] + 0.5).abs() < 1e-4);
    let classes: Vec<usize> =
        typology.place(&blobs()).unwrap().into_iter().map(|placed| placed.unwrap().class).collect();
    assert!(classes.chunks(6).all(|six| six == [2, 1, 1, 0, 0, 0]));
    assert!((diversity(classes).unwrap() - 22.0 / 36.0).abs() < 1e-12);
    let shares = builder.within_class_shares(&blobs(), 4, Seed::new(1)).unwrap();
    assert!(shares[0] == 1.0 && shares[1] > 0.1 && shares[2] < 0.01);
}

#[test]
fn columns_are_matched_by_name_and_a_missing_one_is_named() {
    let typology = Typology::fit(&blobs(), Seed::new(1)).unwrap();
    assert_eq!(
        typology.place(&blobs().select(&["constant", "B", "a"]).unwrap()).unwrap(),
        typology.place(&blobs()).unwrap()
    );
    let message = typology.place(&blobs().select(&["a"]).unwrap()).unwrap_err().to_string();
    assert_eq!(message, "there is no column \"b\"; the columns are a");
}

#[test]
fn too_few_districts_are_refused() {
    let mut table = Table::new(["a", "b"]);
    for value in [1.0, 1.0, 2.0, 2.0, 3.0] {
        table.push([Some(value); 2]).unwrap();
        assert!(Typology::fit(&table, Seed::new(1)).is_err());
    }
}
