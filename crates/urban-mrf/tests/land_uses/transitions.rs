//! The sampler for transitions against the Gibbs distribution, enumerated cell by cell.

use urban_core::support::testing::assert_drawn_from;
use urban_mrf::*;

/// A rule of the scenario: a transition, or the growth of a class over open land.
#[derive(Clone, Copy)]
struct Rule<'a> {
    to: &'a LandUse,
    transition: Option<&'a Transition>,
}

fn class_at<'a>(scenario: &'a Scenario, codes: &Grid<u8>, cell: Cell) -> Option<&'a LandUse> {
    scenario.classes().iter().find(|class| codes.get(cell) == Some(&class.code()))
}

fn literal_energy(
    scenario: &Scenario,
    codes: &Grid<u8>,
    Rule { to, transition }: Rule<'_>,
    site: Cell,
) -> f64 {
    let (mut energy, mut is_attached) = (0.0, false);
    for cell in codes.shape().cells() {
        let Some(other) = class_at(scenario, codes, cell) else { continue };
        let side = 2 * cell.row.abs_diff(site.row).max(cell.col.abs_diff(site.col)) + 1;
        is_attached |= side <= 3 && transition.map_or(other.makes_an_edge(), |_| other == to);
        let own = transition.map_or(&[][..], |it| it.inhibition(other.name()));
        let is_replaced = transition.is_some_and(|it| it.from() == other.name());
        for by_level in
            [to.inhibition(other.name()), own, if is_replaced { to.resistance() } else { &[] }]
        {
            for (level, xi) in (1..).zip(by_level).filter(|&(level, _)| side <= 3usize.pow(level)) {
                energy += if level == 1 { *xi } else { xi / 9f64.powi(level as i32) };
            }
        }
    }
    let usual = if to.role() == Role::Open { 0.5 } else { to.isolation() };
    let isolation = transition.and_then(Transition::isolation).unwrap_or(usual);
    let per_unit = to.suitability("east") + transition.map_or(0.0, |it| it.suitability("east"));
    energy + per_unit * site.col as f64 - if is_attached { 1.0 - isolation } else { isolation }.ln()
}

/// Eq. 7, over the cells that the rule takes and that have not changed since `start`.
fn literal_chances(
    scenario: &Scenario,
    start: &Landscape,
    codes: &Grid<u8>,
    rule: Rule<'_>,
) -> Vec<f64> {
    let excluded = start.excluded();
    let weights = Vec::from_iter(codes.shape().cells().map(|cell| {
        let takes = |class: &LandUse| {
            rule.transition.map_or(class.role() == Role::Open, |it| it.from() == class.name())
        };
        let is_free =
            codes.get(cell) == start.codes().get(cell) && excluded.get(cell) == Some(&false);
        match is_free && class_at(scenario, codes, cell).is_some_and(takes) {
            true => (-scenario.selectivity() * literal_energy(scenario, codes, rule, cell)).exp(),
            false => 0.0,
        }
    }));
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
}

/// Fields and forest trade land, housing replaces fields and is given up, and works grow on scrub.
fn countryside(sign: f64) -> Result<Scenario> {
    let field = LandUse::changing("field", 1)
        .with_inhibition("field", [-0.3 * sign, 12.0 * sign])?
        .with_inhibition("housing", [0.2, -15.0 * sign, 150.0])?
        .with_resistance([0.3, -8.0])?
        .with_isolation(0.2)?;
    let housing = LandUse::growing("housing", 2, 0)
        .with_inhibition("forest", [0.1, 20.0 * sign, -120.0 * sign])?
        .with_isolation(0.1)?
        .with_suitability("east", 0.1)?;
    let works = LandUse::growing("works", 4, 2)
        .with_inhibition("housing", [0.4, -14.0])?
        .with_isolation(0.3)?;
    let classes =
        [LandUse::changing("forest", 0), field, housing, LandUse::open("scrub", 3), works];
    let transitions = [
        Transition::new("forest", "field", 5).with_suitability("east", -0.1)?,
        Transition::new("field", "forest", 3).with_isolation(0.9)?,
        Transition::new("field", "housing", 4).with_inhibition("forest", [0.3, -5.0])?,
        Transition::new("housing", "scrub", 4).with_inhibition("housing", [0.6 * sign, 25.0])?,
    ];
    Scenario::of_transitions(1.2, classes, transitions)
}

fn patchwork() -> Landscape {
    let shape = Shape::new(6, 19).unwrap();
    let code =
        |cell: Cell| [0, 0, 1, 1, 1, 2, 0, 3, 2, 1, 9][(cell.row / 2 * 3 + cell.col / 2) % 11];
    let landscape = Landscape::new(Grid::from_fn(shape, code).masked(|&code| code == 9));
    let landscape =
        landscape.with_layer("east", Grid::from_fn(shape, |cell| cell.col as f64)).unwrap();
    landscape.excluding(&Grid::from_fn(shape, |cell| cell.col == 7)).unwrap()
}

#[test]
fn transitions_follow_the_gibbs_distribution_for_either_sign() {
    for sign in [1.0, -1.0] {
        let (scenario, start, cells) = (countryside(sign).unwrap(), patchwork(), 18);
        let (model, shape) = (LandUseModel::new(&scenario, &start).unwrap(), start.codes().shape());
        // Outcomes by place, and by how likely the literal rule found them.
        let mut counts = [vec![0; shape.cell_count()], vec![0; 40]];
        let mut expected = [vec![0.0; shape.cell_count()], vec![0.0; 40]];
        for seed in 0..4000 {
            let history =
                model.grow_classes(Demand::cells(cells).in_steps(cells), Seed::new(seed)).unwrap();
            // Bounds have gone stale by the later steps, which the first draw would not test.
            let step = seed as usize % cells;
            let (codes, cell) =
                (history.at(step).unwrap(), history.built().added().nth(step).unwrap());
            let from = class_at(&scenario, &codes, cell).unwrap();
            let to = class_at(&scenario, &history.last(), cell).unwrap();
            let transition = scenario
                .transitions()
                .iter()
                .find(|it| [it.from(), it.to()] == [from.name(), to.name()]);
            let chances = literal_chances(&scenario, &start, &codes, Rule { to, transition });
            let (chosen, rarity) = (shape.index_of(cell).unwrap(), |chance: f64| {
                ((-2.0 * chance.log2()) as usize).min(39)
            });
            counts[0][chosen] += 1;
            counts[1][rarity(chances[chosen])] += 1;
            for (index, &chance) in chances.iter().enumerate() {
                expected[0][index] += chance;
                expected[1][rarity(chance)] += chance;
            }
        }
        counts
            .iter()
            .zip(&expected)
            .for_each(|(counts, expected)| assert_drawn_from(counts, expected));
    }
}

#[test]
fn maps_of_energy_and_chance_are_the_equations() {
    let (scenario, start) = (countryside(1.0).unwrap(), patchwork());
    let model = LandUseModel::new(&scenario, &start).unwrap();
    let rule = Rule { to: &scenario.classes()[1], transition: Some(&scenario.transitions()[0]) };
    let (energies, chances) = (model.energy("field").unwrap(), model.probability("field").unwrap());
    for (cell, literal) in
        start.codes().shape().cells().zip(literal_chances(&scenario, &start, start.codes(), rule))
    {
        assert!((chances.get(cell).unwrap_or(&0.0) - literal).abs() < 1e-9);
        assert_eq!(energies.get(cell).is_some(), literal > 0.0);
        let gap =
            energies.get(cell).map(|it| it - literal_energy(&scenario, start.codes(), rule, cell));
        assert!(gap.unwrap_or(0.0).abs() < 1e-9);
    }
}

#[test]
fn each_transition_gets_its_demand_and_all_of_it_can_be_stored() {
    let (scenario, start) = (countryside(1.0).unwrap(), patchwork());
    let history = LandUseModel::new(&scenario, &start)
        .unwrap()
        .grow_classes(scenario.demand(), Seed::new(1))
        .unwrap();
    let record = LandUseRecord::new(
        scenario.classes(),
        [(0, start.codes().clone().into()), (1, history.last().into())],
    );
    let wanted = TransitionCounts::new()
        .with(0, 1, 5)
        .with(1, 0, 3)
        .with(1, 2, 4)
        .with(2, 3, 4)
        .with(3, 4, 2);
    assert_eq!(record.unwrap().transitions(), [wanted]);
    let text = serde_json::to_string(&(&scenario, &history)).unwrap();
    let (_, read): (Scenario, LandUseHistory) = serde_json::from_str(&text).unwrap();
    assert_eq!(read, history);
}

#[test]
fn faults_in_transitions_are_named() {
    let classes = [LandUse::changing("a", 0), LandUse::changing("b", 1), LandUse::fixed("c", 2)];
    let map = Landscape::new(Grid::from_fn(Shape::square(3).unwrap(), |cell| cell.col as u8));
    let fault = |transitions: &[Transition], demand: Demand| {
        let scenario = Scenario::of_transitions(1.0, classes.clone(), transitions);
        let grown = scenario
            .and_then(|it| LandUseModel::new(&it, &map)?.grow_classes(demand, Seed::new(0)));
        grown.unwrap_err().to_string()
    };
    let (one, to) = (Demand::cells(1), |class| Transition::new("a", class, 1));
    assert!(
        fault(&[to("c")], one.clone()).contains("from `a` to `c` changes a class that is fixed")
    );
    assert!(fault(&[to("a")], one.clone()).contains("changes nothing"));
    assert!(fault(&[to("d")], one.clone()).contains("unknown class `d`"));
    assert!(fault(&[to("b"), to("b")], one).contains("is given twice"));
    let both = [to("b"), Transition::new("b", "a", 0)];
    assert!(
        fault(&both, Demand::cells(4))
            .contains("4 cells of class `a` are to change, but the map has only 3")
    );
    assert!(fault(&both, Demand::own_pace(4)).contains("no cell is left"));
}
