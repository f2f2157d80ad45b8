use std::path::{Path, PathBuf};

use urban_core::support::memory;
use urban_core::{Cell, Crs, Frame, Grid, Observer, Position, Shape};
use urban_io::geo::{Coord, Intersects};
use urban_io::{Content, Projection, Reader, frame_around};
use urban_streets::{Accessibility, Network};

use super::catchments::Catchments;
use super::driving::{Directions, Speeds};
use super::islands::Islands;
use crate::error::too_little;
use crate::{Error, Outputs, Product, Result, StudyArea, Survey};

/// The job of mapping accessibility: the travel time from each cell, through the streets, to every
/// junction and dead end. A low value marks a place that is well connected.
///
/// ```
/// use urban_streets::Network;
/// use urban_study::{Outputs, StreetAccess, Survey};
///
/// let lane = Survey::from(Network::single_street(1000.0)?);
/// let report = StreetAccess::on_cells_of(100.0).with_speed(36.0).run(&lane, &Outputs::none())?;
/// assert!(report.min_seconds >= Some(99.9));
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct StreetAccess {
    grid: Target,
    speed: f64,
    speed_field: Option<String>,
    has_class_speeds: bool,
    is_one_way: bool,
    weights: Option<Weights>,
    is_mean: bool,
    cell_limit: u64,
}

#[derive(Clone, Debug, PartialEq)]
enum Target {
    Like(PathBuf),
    Metres(f64),
}

#[derive(Clone, Debug, PartialEq)]
struct Weights {
    path: PathBuf,
    /// Whether every cell counts, or only the one under each destination.
    is_summed: bool,
}

/// What a [`StreetAccess`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct AccessReport {
    /// Each cell's travel time in seconds: the sum over the destinations, or the mean. It is
    /// nodata along streets that are cut off from the rest, as on an island.
    pub seconds: Grid<f64>,
    /// The lowest of them.
    pub min_seconds: Option<f64>,
    /// The highest of them.
    pub max_seconds: Option<f64>,
    /// The number of destinations.
    pub nodes: usize,
    /// The sum of their weights.
    pub total_weight: f64,
    /// The number of segments that took the usual speed, if speeds were read from a field or
    /// from classes.
    pub segments_without_speed: Option<usize>,
    /// What was decided, guessed or left out while the streets and the weights were read.
    pub notes: Vec<String>,
}

impl StreetAccess {
    /// Maps the times on the grid of this raster.
    pub fn like(path: impl AsRef<Path>) -> Self {
        Self::on(Target::Like(path.as_ref().to_owned()))
    }

    /// Maps the times on square cells of this side, which cover the streets.
    pub fn on_cells_of(metres: f64) -> Self {
        Self::on(Target::Metres(metres))
    }

    fn on(grid: Target) -> Self {
        Self {
            grid,
            speed: Accessibility::DEFAULT_SPEED,
            speed_field: None,
            has_class_speeds: false,
            is_one_way: false,
            weights: None,
            is_mean: false,
            cell_limit: Shape::DEFAULT_CELL_LIMIT,
        }
    }

    /// Sets the speed on every street that has none of its own, in km/h.
    #[must_use]
    pub fn with_speed(self, kmh: f64) -> Self {
        Self { speed: kmh, ..self }
    }

    /// Takes each street's speed from this field, [with its unit](urban_io::Features::speeds). A
    /// value that is not above 0 is unknown.
    #[must_use]
    pub fn with_speed_field(self, name: impl Into<String>) -> Self {
        Self { speed_field: Some(name.into()), ..self }
    }

    /// Sets whether a street with no stated speed gets the
    /// [usual one of its class](urban_io::Features::class_speeds).
    #[must_use]
    pub fn with_class_speeds(self, has_class_speeds: bool) -> Self {
        Self { has_class_speeds, ..self }
    }

    /// Sets whether [one-way streets](urban_io::Features::one_ways) are driven only their own way.
    /// Streets from which there is no way back then count as cut off.
    #[must_use]
    pub fn with_one_way(self, is_one_way: bool) -> Self {
        Self { is_one_way, ..self }
    }

    /// Gives what each cell of this raster holds, such as its people or its jobs, to the nearest
    /// destination as its weight. Nodata weighs nothing.
    #[must_use]
    pub fn with_summed_weights(self, path: impl AsRef<Path>) -> Self {
        Self { weights: Some(Weights { path: path.as_ref().to_owned(), is_summed: true }), ..self }
    }

    /// Weights each destination by this raster's value there, which suits a mask or a score. Nodata
    /// weighs nothing. For counts, use [`with_summed_weights`](Self::with_summed_weights).
    #[must_use]
    pub fn with_weights(self, path: impl AsRef<Path>) -> Self {
        Self { weights: Some(Weights { path: path.as_ref().to_owned(), is_summed: false }), ..self }
    }

    /// Sets whether a cell gets the mean of its travel times, in place of their sum.
    #[must_use]
    pub fn with_mean(self, is_mean: bool) -> Self {
        Self { is_mean, ..self }
    }

    /// Refuses a grid of more cells than this, before allocating them.
    #[must_use]
    pub fn with_cell_limit(self, cells: u64) -> Self {
        Self { cell_limit: cells, ..self }
    }

    /// Maps the times. [`Product::Main`] is a raster or a picture of them.
    ///
    /// # Errors
    /// If a file cannot be read or written, no street lies on the grid or on that of the weights,
    /// one-way streets are asked of a consolidated network, or as for
    /// [`Accessibility::measure`].
    pub fn run(&self, survey: &Survey, outputs: &Outputs<'_>) -> Result<AccessReport> {
        let (network, mut ledger) = (survey.network(), survey.ledger.clone());
        if let Target::Like(path) = &self.grid {
            ledger.files.push(path.clone());
        }
        ledger.files.extend(self.weights.iter().map(|it| it.path.clone()));
        let desk = outputs
            .desk("streets access", &ledger.files, None)
            .making(&[(Product::Main, Content::Layer)])?;
        let frame = self.frame(network)?;
        memory::check(frame.shape().cell_count(), 3 * size_of::<f64>())?;
        let to_network = projection(frame.crs(), network.crs())?;

        let field = self.speed_field.as_deref();
        let speeds = Speeds::read(survey, field, self.has_class_speeds, &mut ledger)?;
        let mut model = Accessibility::new()
            .with_speeds(|segment| speeds.of(segment).unwrap_or(self.speed))
            .observed_by(outputs.observer);
        if self.is_one_way {
            let directions = Directions::read(survey, &mut ledger)?;
            model = model.with_traffic(move |segment| directions.of(segment));
        }
        if let Some(Weights { path, is_summed }) = &self.weights {
            let weights = ledger.take(self.reader().open(path)?.amounts())?;
            if *is_summed {
                let frame = weights.frame();
                let project = projection(frame.crs(), network.crs())?;
                if !overlaps(network, frame)? && !has_cell_among(network, frame, &project) {
                    return Err(Error::unsuitable(
                        path,
                        "no street lies on the grid of this raster",
                    ));
                }
                let nodes = model.destinations(network);
                let catchments = Catchments::of(&nodes, &weights, project, &mut ledger)?;
                model = model.with_weights(move |at| catchments.at(at));
            } else {
                let cell_at = locator(network, weights.frame().clone())?;
                model = model.with_weights(move |at| {
                    cell_at(at).and_then(|cell| weights.get(cell)).copied().unwrap_or_default()
                });
            }
        }
        let times = model.measure(network)?;
        let divisor = if self.is_mean { times.total_weight() } else { 1.0 };
        let mut seconds = times.to_projected_grid(frame, &to_network).map(|sum| sum / divisor);
        if let Some(islands) =
            Islands::of(network, &model.reachable_part(network), &seconds, to_network)
        {
            seconds = islands.filled(&seconds, None);
            ledger.note(islands.note("are nodata"));
        }
        desk.each(Product::Main, |writer, path| writer.layer(path, &seconds))?;

        let lacking = network.segments().filter(|segment| speeds.of(segment).is_none()).count();
        Ok(AccessReport {
            min_seconds: seconds.iter().flatten().copied().reduce(f64::min),
            max_seconds: seconds.iter().flatten().copied().reduce(f64::max),
            seconds,
            nodes: times.nodes().len(),
            total_weight: times.total_weight(),
            segments_without_speed: (self.speed_field.is_some() || self.has_class_speeds)
                .then_some(lacking),
            notes: ledger.notes,
        })
    }

    fn reader(&self) -> Reader {
        Reader::new().with_cell_limit(self.cell_limit)
    }

    fn frame(&self, network: &Network) -> Result<Frame> {
        match &self.grid {
            &Target::Metres(side) => {
                let bounds = network.bounds().ok_or_else(|| too_little("there are no streets"))?;
                Ok(frame_around(bounds, side, network.crs().cloned(), self.cell_limit)?)
            }
            Target::Like(path) => {
                let frame = self.reader().open(path)?.frame()?;
                let apart = || Error::unsuitable(path, "no street lies on the grid of this raster");
                overlaps(network, &frame)?.then_some(frame).ok_or_else(apart)
            }
        }
    }
}

/// The mean travel time from each cell of `area` through the streets that came from `path`.
pub(crate) fn mean_minutes(
    network: &Network,
    path: &Path,
    area: &mut StudyArea,
    observer: &dyn Observer,
) -> Result<Grid<f64>> {
    let frame = area.frame().clone();
    if !overlaps(network, &frame)? {
        return Err(Error::unsuitable(path, "no street lies on the grid of the town"));
    }
    let times = Accessibility::new().observed_by(observer).measure(network)?;
    let to_network = projection(frame.crs(), network.crs())?;
    let sums = times.to_projected_grid(frame, &to_network);
    let minutes = sums.map(|seconds| seconds / times.total_weight() / 60.0);
    let Some(islands) = Islands::of(network, &network.largest_component(), &minutes, to_network)
    else {
        return Ok(minutes);
    };
    area.ledger.add_file(path, [&islands.note("are given the longest time on the map")]);
    // The models would take nodata for the mean, which is too well placed.
    Ok(islands.filled(&minutes, minutes.iter().flatten().copied().reduce(f64::max)))
}

fn overlaps(network: &Network, frame: &Frame) -> Result<bool> {
    let cell_at = locator(network, frame.clone())?;
    Ok(network.graph().node_weights().any(|&vertex| cell_at(vertex).is_some()))
}

/// Whether a cell lies within the bounds of `network`, as one between its vertices does.
fn has_cell_among(
    network: &Network,
    frame: &Frame,
    project: impl Fn(Position) -> Option<Position>,
) -> bool {
    let mut places =
        frame.shape().cells().filter_map(|it| project(frame.transform().centre_of(it)));
    network
        .bounds()
        .is_some_and(|bounds| places.any(|it| bounds.intersects(&Coord { x: it.x, y: it.y })))
}

/// Finds the cell of `frame` that a point of `network` lies in.
fn locator(network: &Network, frame: Frame) -> Result<impl Fn(Coord) -> Option<Cell> + use<>> {
    let to_frame = projection(network.crs(), frame.crs())?;
    Ok(move |at: Coord| frame.cell_at(to_frame(at.x_y().into())?))
}

fn projection(
    from: Option<&Crs>,
    to: Option<&Crs>,
) -> Result<impl Fn(Position) -> Option<Position> + use<>> {
    if from.is_some() != to.is_some() {
        return Err(Error::OneCrs);
    }
    let projection = from.zip(to).map(|(from, to)| Projection::new(from, to)).transpose()?;
    Ok(move |place| projection.as_ref().map_or(Some(place), |it| it.apply(place)))
}
