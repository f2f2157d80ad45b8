//! How a network is stored, and what is checked when it is read back.

use geo::Line;
use serde::{Deserialize, Serialize};
use urban_core::Crs;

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
}

impl From<Network> for NetworkForm {
    fn from(network: Network) -> Self {
        Self { segments: network.segments().collect(), crs: network.crs, repairs: network.repairs }
    }
}

impl TryFrom<NetworkForm> for Network {
    type Error = Error;

    fn try_from(NetworkForm { segments, crs, repairs }: NetworkForm) -> Result<Self> {
        let mut draft = Draft::default();
        for Segment { line, origin } in segments {
            if draft.add(line, origin) == Added::Duplicate {
                return Err(Error::BadSegment { line, problem: "is there twice" });
            }
        }
        Self { graph: draft.into_graph(), repairs, ..Self::default() }.with_crs(crs)
    }
}
