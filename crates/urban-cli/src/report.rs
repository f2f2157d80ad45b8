//! What a command found, printed as a table or as one JSON object.

use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value, json};
use urban_growth::study::{Survey, rounded};
use urban_growth::{Crs, Frame};

#[derive(Debug, Default)]
pub(crate) struct Report {
    object: Map<String, Value>,
    lines: Vec<Line>,
}

#[derive(Debug)]
struct Line {
    label: String,
    text: String,
}

impl Report {
    /// A value for both forms. The table leaves out one that does not exist.
    pub(crate) fn value(self, key: &str, value: impl Serialize) -> Self {
        let text = plain(&json!(value));
        self.line(&key.replace('_', " "), text).json(key, value)
    }

    /// Each field of a struct, as a [`value`](Self::value).
    pub(crate) fn fields(self, fields: impl Serialize) -> Self {
        let fields = json!(fields);
        let fields = fields.as_object().into_iter().flatten();
        fields.fold(self, |report, (key, value)| report.value(key, value))
    }

    /// Each field of a struct, for JSON alone.
    pub(crate) fn json_fields(mut self, fields: impl Serialize) -> Self {
        self.object.extend(Self::default().fields(fields).object);
        self
    }

    /// What reading a file decided.
    pub(crate) fn notes(self, notes: &[String]) -> Self {
        self.sentences("notes", "note", notes)
    }

    /// An array in JSON, and a line for each in the table.
    pub(crate) fn sentences(self, key: &str, label: &str, sentences: &[String]) -> Self {
        let report = sentences.iter().fold(self, |report, text| report.line(label, text.clone()));
        report.json(key, sentences)
    }

    /// A value for JSON alone.
    pub(crate) fn json(mut self, key: &str, value: impl Serialize) -> Self {
        self.object.insert(key.to_owned(), json!(value));
        self
    }

    /// A line for the table alone, if there is any text.
    pub(crate) fn line(mut self, label: &str, text: impl Into<Option<String>>) -> Self {
        self.lines.extend(text.into().map(|text| Line { label: label.to_owned(), text }));
        self
    }

    /// The shape, system and cell size of a grid.
    pub(crate) fn grid(self, frame: &Frame) -> Self {
        let (shape, size) = (frame.shape(), frame.cell_size());
        let size_text = match &size {
            Ok(size) => format!("{} × {} m", rounded(size.width()), rounded(size.height())),
            Err(error) => error.to_string(),
        };
        self.json("rows", shape.rows())
            .json("cols", shape.cols())
            .line("grid", format!("{} rows × {} columns", shape.rows(), shape.cols()))
            .crs(frame.crs())
            .json("transform", frame.transform().coefficients())
            .json("cell_size_m", size.ok())
            .line("cell size", size_text)
    }

    pub(crate) fn crs(self, crs: Option<&Crs>) -> Self {
        self.json("epsg", crs.and_then(Crs::epsg))
            .json("crs", crs.map(Crs::to_string))
            .line("CRS", crs.map_or("none".to_owned(), Crs::to_string))
    }

    /// A value with its unit in the table.
    pub(crate) fn quantity(self, key: &str, value: impl Serialize, unit: &str) -> Self {
        let text = plain(&json!(value)).map(|text| format!("{text} {unit}"));
        self.line(&key.replace('_', " "), text).json(key, value)
    }

    /// A struct of counts. The table lists those that are not 0.
    pub(crate) fn counts(self, key: &str, counts: impl Serialize) -> Self {
        let counts = json!(counts);
        let found = counts.as_object().into_iter().flatten().filter(|(_, count)| *count != 0);
        let found: Vec<_> =
            found.map(|(name, count)| format!("{}: {count}", name.replace('_', " "))).collect();
        self.line(key, (!found.is_empty()).then(|| found.join(", "))).json(key, counts)
    }

    /// Several reports, as an array in JSON and one after the other in the table.
    pub(crate) fn list(mut self, key: &str, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut objects = Vec::new();
        for Self { object, lines } in parts {
            objects.push(object);
            self.lines.extend(lines);
        }
        self.json(key, objects)
    }

    /// What was repaired while streets were read.
    pub(crate) fn repairs(self, survey: &Survey) -> Self {
        self.counts("cleaning", survey.lines().cleaning())
            .counts("repairs", survey.network().repairs())
    }

    /// The files that were written.
    pub(crate) fn outputs(self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        let names = Vec::from_iter(paths.into_iter().map(|it| it.as_ref().display().to_string()));
        self.line("written", (!names.is_empty()).then(|| names.join(", "))).json("outputs", names)
    }

    /// The JSON form, to be a value of another report.
    pub(crate) fn into_object(self) -> Value {
        Value::Object(self.object)
    }

    pub(crate) fn to_json(&self) -> String {
        format!("{:#}", json!(self.object))
    }

    pub(crate) fn to_table(&self) -> String {
        let width = self.lines.iter().map(|line| line.label.chars().count()).max().unwrap_or(0);
        let lines = self.lines.iter().map(|Line { label, text }| format!("{label:width$}  {text}"));
        lines.collect::<Vec<_>>().join("\n")
    }
}

fn plain(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        Value::Number(value) if value.is_f64() => value.as_f64().map(rounded),
        other => Some(other.to_string()),
    }
}
