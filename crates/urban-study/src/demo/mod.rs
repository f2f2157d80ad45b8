//! The demonstration. Each section of its page is a module, listed in [`SECTIONS`].

mod districts;
mod field;
mod gravitation;
mod hindcast;
mod mrf;
mod percolation;
mod river_town;
mod streets;
mod town;
mod uses;

use std::path::{Path, PathBuf};

use urban_core::{BuiltMap, Demand, GrowthModel, History, Observer, Progress, Seed, Shape};
use urban_io::{Content, Figure, Page, Picture, Provenance, Writer};

use crate::Result;
use crate::outputs::make_folder;

type Section = fn(Page, &Studio) -> Result<Page>;

const SECTIONS: &[Section] = &[
    town::add,
    river_town::add,
    hindcast::add,
    field::add,
    percolation::add,
    gravitation::add,
    mrf::add,
    uses::add,
    districts::add,
    streets::add,
];

/// Runs every model without any data, and writes one page of the results as `index.html` in
/// `folder`, which is made if it is missing. It returns the page's path.
///
/// Each picture is captioned with the `urban` command that makes it.
///
/// # Errors
/// If the page cannot be written, or the observer cancels.
///
/// ```no_run
/// use urban_core::{Seed, Unobserved};
///
/// let page = urban_study::demo("urban-demo", &Unobserved, Seed::new(0))?;
/// println!("open {}", page.display());
/// # Ok::<(), urban_study::Error>(())
/// ```
pub fn demo(folder: impl AsRef<Path>, observer: &dyn Observer, seed: Seed) -> Result<PathBuf> {
    let path = folder.as_ref().join("index.html");
    make_folder(folder.as_ref())?;
    let studio = Studio { seed, record: Provenance::new("demo").with_seed(seed) };
    let writer = Writer::new(studio.record.clone());
    writer.check(&path, Content::Page)?;

    let mut page = Page::new("How cities grow").paragraph(&format!(
        "Every picture here was simulated by urban demo, from seed {seed} and no data. Colour \
         is age: the start is near black, and growth runs from violet through red to amber."
    ));
    for (done, section) in SECTIONS.iter().enumerate() {
        observer.report(Progress::new(done, SECTIONS.len()))?;
        page = section(page, &studio)?;
    }
    writer.page(&path, &page)?;
    Ok(path)
}

/// What the sections share.
struct Studio {
    seed: Seed,
    record: Provenance,
}

/// A town that grows from the middle of a square.
#[derive(Clone, Copy)]
struct Plot {
    side: usize,
    cells: usize,
}

impl Studio {
    fn history(&self, model: impl GrowthModel, Plot { side, cells }: Plot) -> Result<History> {
        let start = BuiltMap::central_cell(Shape::square(side)?);
        Ok(model.grow(&start, Demand::cells(cells), self.seed)?)
    }

    /// A town of `model`, which `urban grow` knows by `arguments`.
    fn grown(
        &self,
        title: &str,
        arguments: &str,
        model: impl GrowthModel,
        plot: Plot,
    ) -> Result<Figure> {
        let (Plot { side, cells }, seed) = (plot, self.seed);
        let caption = format!(
            "urban grow {arguments} --size {side} --add {cells} --seed {seed} --out town.png"
        );
        let picture = Picture::of_history(&self.history(model, plot)?, &self.record)?;
        Ok(Figure::new(picture, title).with_caption(caption))
    }
}
