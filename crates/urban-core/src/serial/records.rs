use serde::{Deserialize, Serialize};

use super::{check_length, missing_as_nan, reals, through_form};
use crate::{SweepPoint, Table};

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Row(#[serde(with = "missing_as_nan")] Vec<Option<f64>>);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Table", deny_unknown_fields)]
struct TableForm {
    columns: Vec<String>,
    rows: Vec<Row>,
}

through_form!(
    Table,
    TableForm,
    |table| TableForm {
        columns: table.columns().into(),
        rows: table.rows().map(|row| Row(row.into())).collect(),
    },
    |form| {
        let mut table = Table::new(form.columns);
        form.rows.into_iter().try_for_each(|row| table.push(row.0))?;
        Ok(table)
    },
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "SweepPoint", deny_unknown_fields)]
struct SweepPointForm {
    index: usize,
    #[serde(with = "reals")]
    values: Vec<f64>,
    runs: Vec<Row>,
}

through_form!(
    SweepPoint,
    SweepPointForm,
    |point| SweepPointForm {
        index: point.index,
        values: point.values.clone(),
        runs: point.runs.iter().cloned().map(Row).collect(),
    },
    |form| {
        let outputs = form.runs.first().map_or(0, |run| run.0.len());
        form.runs
            .iter()
            .try_for_each(|run| check_length("outputs of a run", outputs, run.0.len()))?;
        Ok(SweepPoint::new(
            form.index,
            form.values,
            form.runs.into_iter().map(|run| run.0).collect(),
        ))
    },
);
