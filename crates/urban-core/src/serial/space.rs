use std::any::{Any, TypeId};

use ndarray::Array2;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::number::Real;
use super::{check_length, rows, through_form};
use crate::{
    BuiltMap, CellSize, Crs, Error, Frame, Grid, Land, LotGrid, Shape, Transform, Unit, check,
};

through_form!(Transform, [f64; 6], |transform| transform.coefficients(), Transform::new);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Unit", rename_all = "snake_case")]
enum UnitForm {
    Metres(f64),
    Degrees,
}

through_form!(
    Unit,
    UnitForm,
    |unit| match *unit {
        Unit::Metres(metres) => UnitForm::Metres(metres),
        Unit::Degrees => UnitForm::Degrees,
    },
    |form| match form {
        UnitForm::Metres(metres) =>
            check::positive("the metres in a unit", metres).map(Unit::Metres),
        UnitForm::Degrees => Ok(Unit::Degrees),
    },
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Crs", deny_unknown_fields)]
struct CrsForm {
    epsg: Option<u32>,
    definition: Option<String>,
    unit: Unit,
    original: Option<String>,
}

through_form!(
    Crs,
    CrsForm,
    |crs| CrsForm {
        epsg: crs.epsg(),
        definition: crs.definition().map(Into::into),
        unit: crs.unit(),
        original: crs.original().map(Into::into),
    },
    |form| {
        let crs = match (form.epsg, form.definition) {
            (Some(code), None) => Crs::from_epsg(code, form.unit),
            (None, Some(definition)) => Crs::from_definition(&definition, form.unit),
            (code, _) => {
                let (what, found) = ("of the keys epsg and definition", code.map_or(0, |_| 2));
                return Err(Error::WrongCount { what, expected: 1, found });
            }
        };
        Ok(form.original.iter().fold(crs, |crs, text| crs.with_original(text)))
    },
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Frame", deny_unknown_fields)]
struct FrameForm {
    shape: Shape,
    transform: Transform,
    crs: Option<Crs>,
    /// If it is left out, it follows from the transform and the system.
    ground: Option<Ground>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Ground {
    CellSize(CellSize),
    /// Why there is no cell size.
    Unknown(String),
}

through_form!(
    Frame,
    FrameForm,
    |frame| FrameForm {
        shape: frame.shape(),
        transform: frame.transform(),
        crs: frame.crs().cloned(),
        ground: Some(match frame.ground() {
            Ok(size) => Ground::CellSize(*size),
            Err(reason) => Ground::Unknown(reason.to_string()),
        }),
    },
    |form| {
        let frame = Frame::new(form.shape, form.transform, form.crs);
        Ok(match form.ground {
            None => frame,
            Some(Ground::CellSize(size)) => frame.with_cell_size(size),
            Some(Ground::Unknown(reason)) => frame.without_cell_size(&reason),
        })
    },
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "BuiltMap", deny_unknown_fields)]
struct BuiltMapForm {
    frame: Frame,
    land: Vec<String>,
}

fn land_symbol(land: Land) -> char {
    match land {
        Land::Vacant => '.',
        Land::Built => '#',
        Land::Excluded => 'x',
        Land::NoData => '?',
    }
}

through_form!(
    BuiltMap,
    BuiltMapForm,
    |map| BuiltMapForm { frame: map.frame().clone(), land: rows::write(map.land(), land_symbol) },
    |form| {
        let states = [Land::Vacant, Land::Built, Land::Excluded, Land::NoData];
        let shape = form.frame.shape();
        let land = rows::read("land", &form.land, shape, &states, land_symbol)?;
        BuiltMap::from_fn(form.frame, |cell| land[cell.row * shape.cols() + cell.col])
    },
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "LotGrid", deny_unknown_fields)]
struct LotGridForm {
    /// It repeats what the lots say, but proves that the frame's size is real.
    unbuilt: BuiltMap,
    /// Row-major indices.
    lots: Vec<Vec<usize>>,
}

through_form!(
    LotGrid,
    LotGridForm,
    |grid| {
        let shape = grid.frame().shape();
        let lots = grid.lots().iter();
        LotGridForm {
            unbuilt: grid.to_map(|_| false),
            lots: lots
                .map(|lot| lot.iter().filter_map(|&cell| shape.index_of(cell)).collect())
                .collect(),
        }
    },
    |LotGridForm { unbuilt, lots }| {
        let shape = unbuilt.shape();
        let lots = lots.iter().map(|lot| lot.iter().map(|&index| shape.cell_at(index)).collect());
        let grid = LotGrid::new(unbuilt.frame(), lots.collect())?;
        let expected = grid.to_map(|_| false);
        match shape.cells().find(|&cell| unbuilt.get(cell) != expected.get(cell)) {
            None => Ok(grid),
            Some(cell) => Err(Error::BadLayer {
                name: "unbuilt".into(),
                reason: format!("{cell} must be vacant if it is in a lot, and excluded if not"),
            }),
        }
    },
);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Grid", deny_unknown_fields)]
struct GridForm<V> {
    frame: Frame,
    mask: Option<Vec<String>>,
    /// Of the valid cells only, so that whatever lies under nodata is never written.
    values: V,
}

fn mask_symbol(is_valid: bool) -> char {
    if is_valid { '.' } else { '?' }
}

/// One value of a grid. Floats go through [`Real`], since they need not be finite.
struct Value<T>(T);

impl<T: Serialize + 'static> Serialize for Value<&T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let value: &dyn Any = self.0;
        match (value.downcast_ref::<f64>(), value.downcast_ref::<f32>()) {
            (Some(&wide), _) => Real(wide).serialize(to),
            (_, Some(&narrow)) => Real(narrow).serialize(to),
            _ => self.0.serialize(to),
        }
    }
}

impl<'de, T: Deserialize<'de> + 'static> Deserialize<'de> for Value<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        fn cast<F: 'static, T: 'static>(Real(float): Real<F>) -> Value<T> {
            let slot: &mut dyn Any = &mut Some(float);
            Value(slot.downcast_mut().and_then(Option::take).expect("the types are the same"))
        }
        match TypeId::of::<T>() {
            id if id == TypeId::of::<f64>() => Real::<f64>::deserialize(from).map(cast),
            id if id == TypeId::of::<f32>() => Real::<f32>::deserialize(from).map(cast),
            _ => T::deserialize(from).map(Value),
        }
    }
}

impl<T: Serialize + 'static> Serialize for Grid<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mask = self.mask().map(|valid| rows::write(valid, mask_symbol));
        let values: Vec<Value<&T>> = self.iter().flatten().map(Value).collect();
        GridForm { frame: self.frame().clone(), mask, values }.serialize(to)
    }
}

/// Cells that are nodata get `T::default()`.
impl<'de, T: Deserialize<'de> + Default + 'static> Deserialize<'de> for Grid<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        read_grid(GridForm::deserialize(from)?).map_err(de::Error::custom)
    }
}

fn read_grid<T: Default>(form: GridForm<Vec<Value<T>>>) -> crate::Result<Grid<T>> {
    let (shape, found) = (form.frame.shape(), form.values.len());
    let mut values = form.values.into_iter();
    let mut next = || values.next().map(|value| value.0).unwrap_or_default();
    let Some(mask) = form.mask else {
        check_length("values, one for each cell", shape.cell_count(), found)?;
        return Ok(Grid::from_fn(form.frame, |_| next()));
    };
    let valid = rows::read("mask", &mask, shape, &[true, false], mask_symbol)?;
    let expected = valid.iter().filter(|&&is_valid| is_valid).count();
    check_length("values, one for each cell that is not nodata", expected, found)?;
    let valid = Array2::from_shape_vec(shape.dim(), valid).expect("the rows were counted");
    Grid::from_fn(form.frame, |cell| if valid[cell] { next() } else { T::default() })
        .with_mask(valid)
}
