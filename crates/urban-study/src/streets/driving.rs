//! The speed and the direction of each segment, from the fields of its line.

use std::collections::HashSet;

use urban_io::OneWay;
use urban_io::geo::Line;
use urban_streets::{Origin, Segment, Traffic};

use crate::inputs::Ledger;
use crate::{Error, Result, Survey};

/// The speed in km/h of each line that has one of its own.
pub(super) struct Speeds(Vec<Option<f64>>);

impl Speeds {
    pub(super) fn read(
        survey: &Survey,
        field: Option<&str>,
        by_class: bool,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let lines = survey.lines();
        let mut speeds = vec![None; lines.len()];
        if let Some(field) = field {
            speeds = lines.speeds(field)?;
            let lacking = (0..lines.len()).filter(|&line| speeds[line].is_none());
            // Files mark a speed that is unknown by 0 or −1.
            let unread = lacking.filter_map(|line| lines.value(line, field));
            let unread =
                Vec::from_iter(unread.filter(|it| it.number().is_none() && it.text() != Some("")));
            if let [first, ..] = unread[..] {
                let count = unread.len();
                ledger.note(format!("{count} values of {field}, such as \"{first}\", are no speed, and were left out"));
            }
        }
        if by_class {
            let usual = lines.class_speeds();
            if usual.iter().all(Option::is_none) {
                ledger
                    .note("no line has a known class of road, so none has the speed of one".into());
            }
            speeds.iter_mut().zip(usual).for_each(|(speed, usual)| *speed = speed.or(usual));
        }
        Ok(Self(speeds))
    }

    pub(super) fn of(&self, segment: &Segment) -> Option<f64> {
        *self.0.get(line_of(segment)?)?
    }
}

/// Which lines are one-way.
pub(super) struct Directions {
    one_ways: Vec<Option<OneWay>>,
    /// Each step that some line allows. The network keeps only the first of two lines that coincide.
    steps: HashSet<[u64; 4]>,
}

impl Directions {
    pub(super) fn read(survey: &Survey, ledger: &mut Ledger) -> Result<Self> {
        if survey.is_consolidated {
            return Err(Error::ConsolidatedOneWay);
        }
        let (one_ways, mut steps) = (survey.lines().one_ways(), HashSet::new());
        ledger.note(match one_ways.iter().flatten().count() {
            0 => "no line is marked as one-way, so all are driven both ways".into(),
            count => format!("{count} of {} lines are one-way", one_ways.len()),
        });
        for (line, &one_way) in survey.lines().geometries().iter().zip(&one_ways) {
            for [forward, backward] in line.lines().map(both_steps) {
                steps.extend((one_way != Some(OneWay::Backward)).then_some(forward));
                steps.extend((one_way != Some(OneWay::Forward)).then_some(backward));
            }
        }
        Ok(Self { one_ways, steps })
    }

    pub(super) fn of(&self, segment: &Segment) -> Traffic {
        let [forward, backward] = both_steps(segment.line).map(|step| self.steps.contains(&step));
        match line_of(segment).and_then(|line| *self.one_ways.get(line)?) {
            Some(OneWay::Forward) if !backward => Traffic::Forward,
            Some(OneWay::Backward) if !forward => Traffic::Backward,
            _ => Traffic::TwoWay,
        }
    }
}

fn both_steps(Line { start, end }: Line) -> [[u64; 4]; 2] {
    [[start, end], [end, start]].map(|[a, b]| [a.x, a.y, b.x, b.y].map(|it| (it + 0.0).to_bits()))
}

fn line_of(segment: &Segment) -> Option<usize> {
    if let Origin::Line(line) = segment.origin { Some(line) } else { None }
}
