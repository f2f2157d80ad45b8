//! One map that aims at the likeliest land and has the patches of real growth.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use urban_core::support::parallel;
use urban_core::{BuiltMap, Seed};

use super::market::Market;
use crate::fitting::{Blur, Contacts};

/// More growth makes both more patches and larger ones. Their number rises as this power of it.
const POWER_OF_DEMAND: f64 = 0.5;
/// A patch of up to so many sites starts where the chances are best over this range.
const SCALES: [Scale; 4] = [
    Scale { largest: 4, range: 0.2 },
    Scale { largest: 30, range: 0.7 },
    Scale { largest: 270, range: 2.0 },
    Scale { largest: usize::MAX, range: 6.0 },
];
/// What a patch gives up in log chance to stay one radius nearer to its start. Without it, patches
/// would be thin strips along the edge of town.
const COMPACTNESS: f32 = 0.8;
/// The spread of the noise on the log chances, which roughens the outlines.
const ROUGHNESS: f32 = 0.5;
/// The spread of the luck that each small square of land has in attracting a patch. Without it, the
/// patches would pack the best land like tiles.
const SCATTER: f32 = 0.7;
const NOT_FOR_SALE: u32 = u32::MAX;

struct Scale {
    largest: usize,
    range: f64,
}

impl Scale {
    /// The place in [`SCALES`] of a patch of `size` sites.
    fn of(size: usize) -> usize {
        SCALES.partition_point(|scale| scale.largest < size)
    }
}

/// The sizes of the patches that `demand` sites should come in, largest first, given those of
/// earlier growth. They add up to the demand.
fn planned_sizes(mut earlier: Vec<usize>, demand: usize) -> Vec<usize> {
    if demand == 0 || earlier.is_empty() {
        return vec![1; demand];
    }
    earlier.sort_unstable_by(|a, b| b.cmp(a));
    let growth = demand as f64 / earlier.iter().sum::<usize>() as f64;
    let count =
        ((earlier.len() as f64 * growth.powf(POWER_OF_DEMAND)).round() as usize).clamp(1, demand);
    // What each has beyond its first site is scaled, so that single sites stay the commonest.
    let like = |patch: usize| earlier[(2 * patch + 1) * earlier.len() / (2 * count)] as f64 - 0.99;
    let scale = (demand - count) as f64 / (0..count).map(like).sum::<f64>();
    let (mut sum, mut given) = (0.0, 0);
    let size = |patch: usize| {
        sum += scale * like(patch);
        let until = if patch + 1 == count { demand - count } else { sum.round() as usize };
        1 + until - std::mem::replace(&mut given, until)
    };
    (0..count).map(size).collect()
}

/// The sites to build. Patches are laid out one by one, largest first, each from the best free
/// site outward, and they do not touch while there is room not to.
///
/// `chances` has one item a cell, and `earlier` holds the sizes of real patches.
pub(super) fn textured(
    map: &BuiltMap,
    contacts: &Contacts<'_>,
    market: &Market,
    chances: &[f64],
    earlier: Vec<usize>,
    seed: Seed,
) -> Vec<usize> {
    let mut groups = vec![NOT_FOR_SALE; chances.len()];
    for (group, places) in (0..).zip(&market.groups) {
        let possible = market.sites[places.clone()].iter().filter(|&&site| chances[site] > 0.0);
        possible.for_each(|&site| groups[site] = group);
    }
    let (patches, seen) = (vec![0; chances.len()], vec![0; chances.len()]);
    let wanted = market.demands.clone();
    let mut layout =
        Layout { map, contacts, chances, groups, wanted, patches, seen, built: Vec::new(), seed };

    // The largest come first, so that each scale is done with before the next.
    let mut planned = planned_sizes(earlier, market.demand());
    planned.sort_by_key(|&size| Reverse(Scale::of(size)));
    let mut sizes = (1..).zip(planned).peekable();
    while let Some(scale) = sizes.peek().map(|&(_, size)| Scale::of(size)) {
        let mut starts = layout.starts(market, SCALES[scale].range);
        while let Some((patch, size)) = sizes.next_if(|&(_, size)| Scale::of(size) == scale) {
            let mut offers = std::iter::from_fn(|| starts.pop());
            if let Some(Offer { site, .. }) = offers.find(|offer| layout.fits(offer.site, patch)) {
                layout.grow(patch, site, size);
            }
        }
    }
    layout.widen();
    layout.fill(market);
    layout.built
}

/// From 0 to 1.
fn noise(seed: Seed, index: usize) -> f32 {
    (seed.child(index).number() >> 40) as f32 / (1 << 24) as f32
}

/// A site, ordered by its merit.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    rank: i32,
    site: usize,
}

impl Offer {
    fn new(merit: f32, site: usize) -> Self {
        Self { rank: (merit * 1e6) as i32, site }
    }
}

struct Layout<'a> {
    map: &'a BuiltMap,
    contacts: &'a Contacts<'a>,
    chances: &'a [f64],
    /// For each cell, its group in the market.
    groups: Vec<u32>,
    /// For each group, the sites that it still needs.
    wanted: Vec<usize>,
    /// For each cell, its patch, counted from 1.
    patches: Vec<u32>,
    /// For each cell, the last patch that it was offered to.
    seen: Vec<u32>,
    built: Vec<usize>,
    seed: Seed,
}

impl Layout<'_> {
    fn merit(&self, site: usize, roughness: f32) -> f32 {
        self.chances[site].ln() as f32 + roughness * noise(self.seed, site)
    }

    /// Every site, as the start of a patch that looks at the chances over `range`.
    fn starts(&self, market: &Market, range: f64) -> BinaryHeap<Offer> {
        let around = Blur::new(self.map, range).of(self.chances.iter().map(|&it| it as f32));
        let (side, cols) = ((4.0 * range) as usize + 3, self.map.shape().cols());
        let squares = self.seed.child(side);
        BinaryHeap::from(parallel::collect(market.sites.len(), |place| {
            let site = market.sites[place];
            let luck = noise(squares, site / cols / side * cols + site % cols / side);
            Offer::new(around[site].ln() + 0.5 * self.merit(site, 0.1) + SCATTER * luck, site)
        }))
    }

    fn is_wanted(&self, site: usize) -> bool {
        self.patches[site] == 0 && self.wanted.get(self.groups[site] as usize) > Some(&0)
    }

    /// Whether `patch` can take `site` without touching another.
    fn fits(&self, site: usize, patch: u32) -> bool {
        let mut fits = self.is_wanted(site);
        if fits {
            self.contacts.for_each(site, |next| fits &= [0, patch].contains(&self.patches[next]));
        }
        fits
    }

    fn build(&mut self, site: usize, patch: u32) {
        self.patches[site] = patch;
        self.wanted[self.groups[site] as usize] -= 1;
        self.built.push(site);
    }

    /// It stops short if it is hemmed in.
    fn grow(&mut self, patch: u32, start: usize, size: usize) {
        let (shape, cell_size) = (self.map.shape(), self.map.cell_size().normalised());
        let radius = (size as f64 / std::f64::consts::PI).sqrt();
        let (mut offers, until) =
            (BinaryHeap::from([Offer::new(0.0, start)]), self.built.len() + size);
        while let Some(Offer { site, .. }) = offers.pop().filter(|_| self.built.len() < until) {
            if self.fits(site, patch) {
                self.build(site, patch);
                self.contacts.for_each(site, |next| {
                    if std::mem::replace(&mut self.seen[next], patch) != patch
                        && self.is_wanted(next)
                    {
                        let away =
                            cell_size.distance(shape.cell_at(start), shape.cell_at(next)) / radius;
                        offers.push(Offer::new(
                            self.merit(next, ROUGHNESS) - COMPACTNESS * away as f32,
                            next,
                        ));
                    }
                });
            }
        }
    }

    /// Makes up for patches that stopped short, by letting all go on growing.
    fn widen(&mut self) {
        let (mut offers, mut offered) = (BinaryHeap::new(), 0);
        loop {
            for &site in &self.built[offered..] {
                self.contacts.for_each(site, |next| {
                    let offer =
                        || (Offer::new(self.merit(next, ROUGHNESS), next), self.patches[site]);
                    offers.extend(self.is_wanted(next).then(offer));
                });
            }
            offered = self.built.len();
            let Some((Offer { site, .. }, patch)) = offers.pop() else { return };
            if self.fits(site, patch) {
                self.build(site, patch);
            }
        }
    }

    /// Where there is no room to keep patches apart, the likeliest sites that are left are built.
    fn fill(&mut self, market: &Market) {
        for (group, &wanted) in market.groups.iter().zip(&self.wanted).filter(|(_, it)| **it > 0) {
            let free = market.sites[group.clone()].iter().filter(|&&site| self.patches[site] == 0);
            let mut offers: BinaryHeap<_> =
                free.map(|&it| Offer::new(self.merit(it, 0.0), it)).collect();
            self.built.extend(std::iter::from_fn(|| Some(offers.pop()?.site)).take(wanted));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planned_patches_add_up_and_repeat_the_record_at_its_own_demand() {
        let earlier = vec![1, 40, 1, 2, 9, 1, 6];
        assert_eq!(planned_sizes(earlier.clone(), 60), [40, 9, 6, 2, 1, 1, 1]);
        for demand in [0, 1, 2, 7, 240, 100_000] {
            assert_eq!(planned_sizes(earlier.clone(), demand).iter().sum::<usize>(), demand);
        }
        assert_eq!(planned_sizes(earlier, 240).len(), 14);
    }
}
