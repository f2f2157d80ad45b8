use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::number::Real;
use super::{check_length, through_form};
use crate::{BuiltMap, History, Proximity, Scatter, Term, Terms};

#[derive(Serialize, Deserialize)]
#[serde(rename = "History", deny_unknown_fields)]
struct HistoryForm {
    start: BuiltMap,
    /// Row-major indices, in the order of building.
    steps: Vec<Vec<usize>>,
}

through_form!(
    History,
    HistoryForm,
    |history| {
        let shape = history.last().shape();
        let built_in =
            |step| history.added_in(step).filter_map(|cell| shape.index_of(cell)).collect();
        HistoryForm {
            start: history.start(),
            steps: (1..=history.step_count()).map(built_in).collect(),
        }
    },
    |form| {
        let (shape, mut history) = (form.start.shape(), History::new(form.start));
        for step in form.steps {
            history.push_step(step.into_iter().map(|index| shape.cell_at(index)))?;
        }
        Ok(history)
    },
);

/// An empty table, since TOML cannot hold a unit struct.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Scatter", deny_unknown_fields)]
struct ScatterForm {}

through_form!(Scatter, ScatterForm, |_| ScatterForm {}, |_| Ok(Scatter));

#[derive(Serialize, Deserialize)]
#[serde(rename = "Proximity", deny_unknown_fields)]
struct ProximityForm {
    distance_decay: f64,
}

through_form!(
    Proximity,
    ProximityForm,
    |model| ProximityForm { distance_decay: model.distance_decay() },
    |form| Proximity::new(form.distance_decay),
);

type Rows = Vec<Vec<Real<f64>>>;

fn write_rows(layer: &Array2<f64>) -> Rows {
    layer.outer_iter().map(|row| row.iter().copied().map(Real).collect()).collect()
}

fn read_rows(rows: Rows) -> crate::Result<Array2<f64>> {
    let cols = rows.first().map_or(0, Vec::len);
    rows.iter().try_for_each(|row| check_length("values in a row", cols, row.len()))?;
    Ok(Array2::from_shape_fn([rows.len(), cols], |(row, col)| rows[row][col].0))
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Term", deny_unknown_fields)]
struct TermForm {
    parameter: usize,
    layer: Rows,
}

through_form!(
    Term,
    TermForm,
    |term| TermForm { parameter: term.parameter, layer: write_rows(&term.layer) },
    |form| Ok(Term { parameter: form.parameter, layer: read_rows(form.layer)? }),
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Terms", deny_unknown_fields)]
struct TermsForm {
    offset: Rows,
    linear: Vec<Term>,
}

through_form!(
    Terms,
    TermsForm,
    |terms| TermsForm { offset: write_rows(terms.offset()), linear: terms.linear().into() },
    |form| {
        let terms = Terms::new(read_rows(form.offset)?);
        form.linear
            .into_iter()
            .try_fold(terms, |terms, term| terms.with_term(term.parameter, term.layer))
    },
);
