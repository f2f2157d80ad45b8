use serde_json::{from_value, json, to_value};
use urban_town::{Preset, Town, TownDistrict, TownGrowth};

use crate::grown;

#[test]
fn models_and_towns_come_back_whole() {
    let (district, town) =
        (TownDistrict::new(TownGrowth::default(), 1.0).unwrap(), grown(Preset::City, 60, 1));
    assert_eq!(from_value::<TownDistrict>(to_value(&district).unwrap()).unwrap(), district);
    assert_eq!(from_value::<Town>(to_value(&town).unwrap()).unwrap(), town);
}

#[test]
fn what_no_constructor_would_make_is_refused() {
    for (place, value, cause) in [
        ("/eras", json!([]), "the number of eras"),
        ("/eras/0/fabric/frontage", json!(0), "frontage"),
        ("/eras/0/fabric/street_width", json!(50), "rejection_radius"),
        ("/siting/vacancy", json!(1), "vacancy"),
    ] {
        let mut stored = to_value(TownGrowth::default()).unwrap();
        *stored.pointer_mut(place).unwrap() = value;
        let error = from_value::<TownGrowth>(stored).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let mut stored = to_value(grown(Preset::Grid, 5, 1)).unwrap();
    stored["buildings"][0]["lot"] = json!(9_999);
    assert!(from_value::<Town>(stored).unwrap_err().to_string().contains("the lot of a building"));
}
