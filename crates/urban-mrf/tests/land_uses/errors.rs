use std::error::Error as _;
use std::num::ParseIntError;

use urban_mrf::*;

fn own_errors() -> [(Error, &'static str); 3] {
    let town = || LandUse::growing("town", 1, 5);
    let landscape = Landscape::new(Grid::from_fn(Shape::square(2).unwrap(), |_| 7));
    [
        (Scenario::new(1.0, [town().with_inhibition("twon", [1.0]).unwrap()]).unwrap_err(), "twon"),
        (LandUseModel::new(&Scenario::new(1.0, [town()]).unwrap(), &landscape).unwrap_err(), "[7]"),
        (LandUse::open("field", 0).with_edge(true).unwrap_err(), "field"),
    ]
}

#[test]
fn each_message_is_a_whole_clause_with_the_offending_value() {
    for (error, value) in own_errors() {
        let message = error.to_string();
        assert!(message.starts_with(char::is_lowercase) && !message.ends_with('.'), "{message}");
        assert!(message.contains(value), "{message}");
    }
}

#[test]
fn an_error_passed_through_core_is_its_source() {
    for (error, _) in own_errors() {
        let message = error.to_string();
        let passed = urban_core::Error::from(error);
        assert_eq!(passed.to_string(), message);
        assert!(passed.source().is_some_and(|cause| cause.is::<Error>()), "{message}");
    }
}

#[test]
fn an_error_of_core_keeps_its_variant_and_its_cause() {
    let cause = "many".parse::<u32>().unwrap_err();
    let error = Error::from(urban_core::Error::Custom(cause.into()));
    assert!(error.source().is_some_and(|cause| cause.is::<ParseIntError>()));
    let returned = urban_core::Error::from(Error::from(urban_core::Error::Cancelled));
    assert!(matches!(returned, urban_core::Error::Cancelled));
}
