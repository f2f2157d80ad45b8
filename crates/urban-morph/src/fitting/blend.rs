//! How far a forecast follows each thing that it knows.

use super::Record;

/// The record's steadiness falls to 1/e when this share of its gains is matched by land that reverts.
const TELLING_REVERSION: f64 = 0.03;

/// What a [`Forecaster`](crate::Forecaster) adds up for each vacant site, and how strongly.
///
/// A site's log weight is the pooled log weight of the members times `tempering`, plus the four
/// other parts. One period of a town's past cannot show how much of it will carry into the next. So
/// the strengths start from what other towns have shown, and a longer record then corrects them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Blend {
    /// The factor on the pooled log weight. It is usually below 1, because the next period is less
    /// like the fitted ones than they are like each other. The effects of drivers are left as they
    /// were fitted, so that a plan moves as much growth as the record supports.
    pub tempering: f64,
    /// The power of its distance to built land by which a site's weight is divided. It steadies a
    /// [`Landscape`](crate::Landscape), and is 0 unless one is pooled that follows the town's shape.
    pub nearness: f64,
    /// The factor on the logarithm of recent gains over expected gains around the site.
    pub momentum: f64,
    /// What is added to a site that was built at a recent date and is open now.
    pub reverted: f64,
    /// What is added to open land that has lately changed its class of land cover.
    pub changed_cover: f64,
}

/// What was learnt from many towns. `benches/places/run.py` learns it again, and tests it by leaving
/// each town out.
pub(super) struct Prior {
    pub(super) blend: Blend,
    /// The share of the pool that goes to a landscape which is as skilful as any other member.
    pub(super) landscape_share: f64,
}

/// For a record in which no land reverts.
const STEADY: Prior = Prior {
    blend: Blend {
        tempering: 0.81,
        nearness: 0.12,
        momentum: 0.74,
        reverted: 0.5,
        changed_cover: 0.63,
    },
    landscape_share: 0.8,
};
/// For maps that were drawn anew at each date. Much of their growth is a change of drawing, which
/// does not carry on, and which blurs the fit so that it comes out timid.
const REDRAWN: Prior = Prior {
    blend: Blend { tempering: 1.17, momentum: 0.0, ..STEADY.blend },
    landscape_share: 0.48,
};

/// From 1 for a record in which no land reverts, to 0 for one whose maps are plainly redrawn.
pub(super) fn steadiness(record: &Record) -> f64 {
    let (mut gained, mut reverted) = (0, 0);
    for pair in record.dates().windows(2) {
        gained += super::record::changes(&pair[0].map, &pair[1].map);
        reverted += super::record::changes(&pair[1].map, &pair[0].map);
    }
    (-(reverted as f64) / gained.max(1) as f64 / TELLING_REVERSION).exp()
}

impl Prior {
    pub(super) fn at(steadiness: f64) -> Self {
        let mix = |part: fn(&Self) -> f64| {
            steadiness * part(&STEADY) + (1.0 - steadiness) * part(&REDRAWN)
        };
        let (tempering, momentum) = (mix(|it| it.blend.tempering), mix(|it| it.blend.momentum));
        Self {
            blend: Blend { tempering, momentum, ..STEADY.blend },
            landscape_share: mix(|it| it.landscape_share),
        }
    }
}

impl Blend {
    /// What fits before version 3 of the stored format have.
    #[cfg(feature = "serde")]
    pub(super) fn of_earlier_versions() -> Self {
        Self { tempering: 1.0, nearness: 0.0, momentum: 1.0, reverted: 0.0, changed_cover: 0.0 }
    }

    #[cfg(feature = "serde")]
    pub(super) fn check(self) -> urban_core::Result<()> {
        let Self { tempering, nearness, momentum, reverted, changed_cover } = self;
        [tempering, nearness, momentum, reverted, changed_cover].into_iter().try_for_each(|it| {
            urban_core::support::check::within("a part of the blend", it, 0.0..=100.0).map(drop)
        })
    }
}
