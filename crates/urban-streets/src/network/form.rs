//! How a network is stored, and what is checked when it is read back.

use geo::{Coord, Line};
use serde::{Deserialize, Serialize};
use urban_core::Crs;
use urban_core::support::check;

use super::convert::check_origin;
use super::draft::{Added, Draft};
use super::{Network, Origin, Repairs, Segment};
use crate::{Error, Result};

urban_core::checked_deserialize!(Segment {
    #[serde(with = "crate::form::line")]
    line: Line,
    origin: Origin,
});

impl Segment {
    fn checked(self) -> Result<Self> {
        if self.line.start == self.line.end {
            return Err(Error::BadSegment { line: self.line, problem: "has no length" });
        }
        check_origin(self.line, self.origin).map(|_| self)
    }
}

/// Every graph numbers its vertices in the order of its segments, so those alone restore it.
/// Whether it is noded is found out again when needed, so that a file cannot claim it falsely.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Network", deny_unknown_fields)]
pub(super) struct NetworkForm {
    segments: Vec<Segment>,
    crs: Option<Crs>,
    #[serde(default)]
    repairs: Repairs,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<CutVertex>,
}

/// A vertex that clipping took some segments from.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CutVertex {
    #[serde(with = "crate::form::point")]
    place: Coord,
    arms: usize,
}

impl From<Network> for NetworkForm {
    fn from(network: Network) -> Self {
        let places = network.graph.node_weights();
        let cuts = places.map(|&place| CutVertex { place, arms: network.cut_arms.at(place) });
        let cuts = cuts.filter(|cut| cut.arms > 0).collect();
        Self {
            segments: network.segments().collect(),
            crs: network.crs,
            repairs: network.repairs,
            cuts,
        }
    }
}

impl TryFrom<NetworkForm> for Network {
    type Error = Error;

    fn try_from(NetworkForm { segments, crs, repairs, cuts }: NetworkForm) -> Result<Self> {
        let mut draft = Draft::default();
        for Segment { line, origin } in segments {
            if draft.add(line, origin) == Added::Duplicate {
                return Err(Error::BadSegment { line, problem: "is there twice" });
            }
        }
        let mut network = Self { graph: draft.into_graph(), repairs, ..Self::default() };
        for CutVertex { place, arms } in cuts {
            network.cut_arms.set(place, check::count("the number of cut arms", arms, 1..=100_000)?);
        }
        network.with_crs(crs)
    }
}
