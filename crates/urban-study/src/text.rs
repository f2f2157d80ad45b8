/// A number as the reports show it: with four decimals at most, with an exponent where those would
/// say little, and as a dash if it does not exist.
///
/// ```
/// use urban_study::rounded;
///
/// assert_eq!([rounded(2.50004), rounded(0.00002), rounded(None)], ["2.5", "2.000e-5", "–"]);
/// ```
pub fn rounded(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        None => "–".to_owned(),
        Some(value) if value == 0.0 || (0.001..1e15).contains(&value.abs()) => {
            format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        Some(value) => format!("{value:.3e}"),
    }
}
