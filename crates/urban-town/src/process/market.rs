//! The vacant lots, ranked by eq. 8 of the Montargis study.

use geo::Coord;
use urban_streets::Network;

use super::density::{Density, Slot};
use super::luck::Luck;
use super::remoteness::Remoteness;
use crate::Siting;
use crate::land::{Plot, PlotId, Plots};

/// The density of empty land. It lets the first buildings be ranked, and later ones leap ahead.
const BACKGROUND: f64 = 0.01;

struct Offer {
    plot: PlotId,
    log_luck: f64,
    remoteness: f64,
    slot: Slot,
    /// ln(η/p), as it was last worked out.
    price: f64,
}

pub(super) struct Market {
    siting: Siting,
    luck: Luck,
    density: Density,
    remoteness: Remoteness,
    /// Some are of lots that have been cleared since.
    offers: Vec<Offer>,
}

impl Market {
    pub(super) fn new(siting: Siting, luck: Luck, start: &Network) -> Self {
        let (density, remoteness) = (Density::new(), Remoteness::of(start));
        Self { siting, luck, density, remoteness, offers: Vec::new() }
    }

    pub(super) fn density_at(&self, place: Coord) -> f64 {
        self.density.at(place)
    }

    pub(super) fn offer(&mut self, plot: Plot, plots: &mut Plots) {
        let (log_luck, slot) = (self.luck.log_at(plot.middle()), self.density.slot(plot.middle()));
        let remoteness = self.remoteness.at(plot.gate);
        self.offers.push(Offer {
            plot: plots.insert(plot),
            log_luck,
            remoteness,
            slot,
            price: 0.0,
        });
    }

    pub(super) fn pull_down(&mut self, plot: &Plot) {
        self.density.add(plot.middle(), -plot.outline.area());
    }

    /// Measures the routes again, on a network that has grown.
    pub(super) fn survey(&mut self, network: &Network, plots: &Plots) {
        self.remoteness = Remoteness::of(network);
        for offer in &mut self.offers {
            if let Some(plot) = plots.get(offer.plot) {
                offer.remoteness = self.remoteness.at(plot.gate);
            }
        }
    }

    /// Builds up to `count` lots, and says how many that was.
    pub(super) fn build(&mut self, count: usize, step: usize, plots: &mut Plots) -> usize {
        let Siting { density, accessibility, .. } = self.siting;
        self.offers.retain(|offer| plots.get(offer.plot).is_some());
        for offer in &mut self.offers {
            let crowding = density * (self.density.of(offer.slot) + BACKGROUND).ln();
            offer.price = offer.log_luck - crowding + accessibility * offer.remoteness;
        }
        let unsold = self.offers.len().saturating_sub(count);
        if (1..self.offers.len()).contains(&unsold) {
            let dearest_first =
                |a: &Offer, b: &Offer| b.price.total_cmp(&a.price).then(b.plot.cmp(&a.plot));
            self.offers.select_nth_unstable_by(unsold, dearest_first);
        }
        let mut sold = Vec::from_iter(self.offers.drain(unsold..).map(|offer| offer.plot));
        sold.sort_unstable();
        for &id in &sold {
            if let Some(plot) = plots.get_mut(id) {
                plot.built_at = Some(step);
                self.density.add(plot.middle(), plot.outline.area());
            }
        }
        sold.len()
    }
}
