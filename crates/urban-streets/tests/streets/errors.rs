use std::error::Error as _;
use std::num::ParseIntError;

use urban_core::{Crs, Unit};
use urban_streets::petgraph::graph::UnGraph;

use super::*;

fn own_errors() -> [(Error, &'static str); 5] {
    let street = Network::single_street(20.0).unwrap();
    let feet = Crs::from_epsg(2263, Unit::Metres(0.3048));
    let cramped = StreetGrowth::default().with_window(Window::square(1.0).unwrap());
    let undated: UnGraph<geo::Coord, Origin> =
        street.graph().map(|_, &at| at, |_, _| Origin::Step(0));
    [
        (Network::from_lines([&vec![[0.0, 0.0], [f64::NAN, 3.0]].into()]).unwrap_err(), "(NaN, 3)"),
        (Network::try_from(undated).unwrap_err(), "from (-10, 0) to (10, 0)"),
        (street.clone().with_crs(Some(feet)).unwrap_err(), "2263"),
        (cramped.grow(&Network::default(), 1, Seed::new(1)).unwrap_err(), "no street"),
        (cramped.grow(&street, 7, Seed::new(1)).unwrap_err(), "0 of 7"),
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
