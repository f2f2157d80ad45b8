use urban_growth::streets::*;

use super::mean;

/// The paper does not state its longest link; 60 m was picked among three values to fit the table.
#[test]
fn meshedness_is_that_of_table_two() {
    let start = Network::single_street(20.0).unwrap();
    let table = [
        (1.0, [0.37, 0.43, 0.46, 0.48]),
        (0.6, [0.26, 0.31, 0.33, 0.36]),
        (0.3, [0.14, 0.16, 0.18, 0.20]),
        (0.0, [0.0; 4]),
    ];
    for (construction, row) in table {
        for (organization, printed) in [0.0, 0.5, 0.8, 0.99999].into_iter().zip(row) {
            let rules =
                Rules::new(organization, construction).unwrap().with_max_length(60.0).unwrap();
            let model = StreetGrowth::new(rules).with_window(Window::square(400.0).unwrap());
            let towns = (0..30).map(|seed| model.grow(&start, 80, Seed::new(seed)).unwrap());
            let found = mean(towns.map(|town| Degrees::of(town.last()).meshedness().unwrap()));
            println!("ω {construction}, Pe {organization}: M4 {found:.3} ({printed})");
            assert!((found - printed).abs() <= if construction == 0.0 { 0.0 } else { 0.05 });
        }
    }
}

#[test]
fn the_town_of_figure_eleven_is_organic_with_log_normal_streets() {
    let model = StreetGrowth::new(Rules::new(0.8, 0.7).unwrap().with_sprawl(0.1, 10.0).unwrap());
    let grow =
        |seed| model.grow(&Network::single_street(20.0).unwrap(), 600, Seed::new(seed)).unwrap();
    let forms: Vec<_> = (0..20).map(|seed| NetworkIndicators::of(grow(seed).last())).collect();
    let organic = mean(forms.iter().filter_map(|form| form.organic_ratio));
    let meshedness = mean(forms.iter().filter_map(|form| form.meshedness));
    let residual = mean(forms.iter().map(|form| form.length_fit.as_ref().unwrap().residual));
    println!(
        "organic ratio {organic:.3} (0.93), M4 {meshedness:.3} (0.48), residual {residual:.3} (0.19 to 0.26)"
    );
    assert!((organic - 0.93).abs() < 0.05 && (meshedness - 0.48).abs() < 0.05 && residual < 0.26);
}
