use std::path::{Path, PathBuf};

use urban_io::geo::{LineString, MultiPolygon};
use urban_io::{Features, VectorReader};
use urban_streets::{Degrees, Network, NetworkBuilder};

use super::Ledger;
use crate::error::too_little;
use crate::{Error, Result};

/// How to read lines as a street network.
///
/// ```no_run
/// use urban_study::NetworkReader;
///
/// let survey = NetworkReader::new().clipped_to("old-town.geojson").read("lyon.osm.pbf")?;
/// println!("{:.0} m of streets", survey.network().length());
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NetworkReader {
    reader: VectorReader,
    builder: NetworkBuilder,
    consolidation: f64,
    clip: Option<PathBuf>,
}

/// A street network, and the lines that it was made from.
///
/// It comes from a [`NetworkReader`], or from a network in memory. It remembers every file that it
/// has read, so that no job overwrites one.
#[derive(Clone, Debug)]
pub struct Survey {
    network: Network,
    lines: Features<LineString>,
    pub(crate) is_consolidated: bool,
    pub(crate) ledger: Ledger,
}

impl NetworkReader {
    /// Keeps the lines that are streets, and takes those that cross without a shared vertex for
    /// bridges. A stretch that [several lines hold](Network::without_overlaps) counts once.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the file with `reader`, which can name a layer, a system or the classes of streets.
    #[must_use]
    pub fn with_reader(self, reader: VectorReader) -> Self {
        Self { reader, ..self }
    }

    /// Joins the lines with `builder`, which can make junctions of crossings and close small gaps.
    #[must_use]
    pub fn with_builder(self, builder: NetworkBuilder) -> Self {
        Self { builder, ..self }
    }

    /// Makes one junction of a roundabout, and one street of a dual carriageway, that is up to
    /// `metres` wide. See [`Network::consolidated`].
    #[must_use]
    pub fn with_consolidation(self, metres: f64) -> Self {
        Self { consolidation: metres, ..self }
    }

    /// Keeps only what lies in the polygons of this vector file.
    #[must_use]
    pub fn clipped_to(self, path: impl AsRef<Path>) -> Self {
        Self { clip: Some(path.as_ref().to_owned()), ..self }
    }

    /// The streets in a vector file.
    ///
    /// # Errors
    /// If the file cannot be read or no line in it has any length, or as for
    /// [`survey_of`](Self::survey_of).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Survey> {
        let path = path.as_ref();
        let mut survey = self.survey_of(self.reader.streets(path)?)?;
        survey.ledger.files.insert(0, path.to_owned());
        match survey.network.segment_count() {
            0 => Err(Error::unsuitable(path, "no line has any length")),
            _ => Ok(survey),
        }
    }

    /// The network that these lines make.
    ///
    /// # Errors
    /// If their coordinates are not metres, the distance of consolidation is out of range or leaves
    /// nothing, or the polygons to clip to cannot be read or hold no street.
    pub fn survey_of(&self, lines: Features<LineString>) -> Result<Survey> {
        let network = self.builder.build(lines.geometries())?.with_crs(lines.crs().cloned())?;
        let mut survey = Survey {
            network: network.without_overlaps(),
            is_consolidated: self.consolidation != 0.0,
            ledger: Ledger { files: Vec::new(), notes: lines.notes().into() },
            lines,
        };
        if survey.is_consolidated {
            survey.consolidate(self.consolidation)?;
        }
        if let Some(path) = &self.clip {
            let area = survey.land([path])?;
            survey.network = survey.network.clip(&area)?;
            if survey.network.segment_count() == 0 {
                return Err(Error::unsuitable(path, "no street lies in its polygons"));
            }
        }
        Ok(survey)
    }
}

impl From<Network> for Survey {
    fn from(network: Network) -> Self {
        Self {
            network,
            lines: Features::new([], None),
            is_consolidated: false,
            ledger: Ledger::default(),
        }
    }
}

impl Survey {
    /// The network. It counts its own [repairs](Network::repairs).
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The lines with their attributes. They count what was [dropped](Features::cleaning).
    pub fn lines(&self) -> &Features<LineString> {
        &self.lines
    }

    /// What was decided, guessed or left out while the files were read, in sentences for people.
    pub fn notes(&self) -> &[String] {
        &self.ledger.notes
    }

    /// All the polygons of these vector files in the network's coordinates, such as the lakes that
    /// new streets must not cross.
    ///
    /// # Errors
    /// If a file cannot be read, holds no polygon, or cannot be projected.
    pub fn land(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<MultiPolygon> {
        let reader = VectorReader::new().projected_to(self.network.crs().cloned());
        let mut polygons = Vec::new();
        for path in paths {
            let areas = reader.polygons(&path).map_err(Error::side_file)?;
            polygons.extend(areas.geometries().iter().flatten().cloned());
            self.ledger.add_file(path.as_ref(), areas.notes());
        }
        Ok(MultiPolygon(polygons))
    }

    fn consolidate(&mut self, metres: f64) -> Result<()> {
        let merged = self.network.consolidated(metres)?;
        if merged.segment_count() == 0 && self.network.segment_count() > 0 {
            let reason =
                format!("consolidation at {metres} m merges all the streets into one point");
            return Err(too_little(&reason));
        }
        let junctions = |it| Degrees::of(it).histogram().iter().skip(3).sum::<usize>();
        let [before, after] = [&self.network, &merged].map(junctions);
        let [old, new] = [&self.network, &merged].map(Network::length);
        self.ledger.note(format!(
            "consolidation at {metres} m made {after} junctions of {before}, and {new:.0} m of streets of {old:.0} m"
        ));
        self.network = merged;
        Ok(())
    }
}
