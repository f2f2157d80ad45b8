//! How a [`Topology`] is stored, and what is checked when it is read back.

use serde::{Deserialize, Serialize};
use urban_core::support::check;
use urban_core::{Error, Result};

use super::street_graph::{LENGTH_UNITS, StreetGraph};
use super::topology::distances;
use super::{Sampling, StreetCentrality, Topology};
use crate::StreetId;

urban_core::checked_deserialize!(StreetCentrality {
    mean_distance: f64,
    weighted_mean_distance: f64,
    efficiency: Option<f64>,
    eccentricity: usize,
    distance_to_centre: usize,
});

impl StreetCentrality {
    fn checked(self) -> Result<Self> {
        check::within("mean_distance", self.mean_distance, 0.0..=self.eccentricity as f64)?;
        check::non_negative("weighted_mean_distance", self.weighted_mean_distance)?;
        self.efficiency.map(|efficiency| check::positive("efficiency", efficiency)).transpose()?;
        check::count("distance_to_centre", self.distance_to_centre, 0..=self.eccentricity)?;
        Ok(self)
    }
}

urban_core::checked_deserialize!(Sampling { sources: usize, largest_error: f64 });

impl Sampling {
    fn checked(self) -> Result<Self> {
        check::at_least("sources", self.sources, 1)?;
        check::non_negative("largest_error", self.largest_error).map(|_| self)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Topology", deny_unknown_fields)]
pub(super) struct TopologyForm {
    centre: Option<StreetId>,
    streets: Vec<Street>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sampled: Option<Sampled>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sampled {
    sampling: Sampling,
    /// The eccentricities may not show it.
    diameter: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Street {
    id: StreetId,
    /// Of the component's length.
    length_share: f64,
    neighbours: Vec<StreetId>,
    centrality: StreetCentrality,
}

impl From<Topology> for TopologyForm {
    fn from(topology: Topology) -> Self {
        let Topology { members, graph, centralities, centre, diameter, sampling } = topology;
        let mut ids = members.clone();
        members.iter().zip(&graph.vertices).for_each(|(&id, &vertex)| ids[vertex as usize] = id);
        let streets = graph.vertices.iter().zip(centralities).map(|(&vertex, centrality)| Street {
            id: ids[vertex as usize],
            length_share: graph.weights[vertex as usize] as f64 / LENGTH_UNITS,
            neighbours: graph
                .neighbours(vertex as usize)
                .iter()
                .map(|&next| ids[next as usize])
                .collect(),
            centrality,
        });
        let sampled =
            sampling.zip(diameter).map(|(sampling, diameter)| Sampled { sampling, diameter });
        Self { centre, streets: streets.collect(), sampled }
    }
}

/// The distances between all pairs are not measured again; those from the centre are.
impl TryFrom<TopologyForm> for Topology {
    type Error = Error;

    fn try_from(TopologyForm { centre, streets, sampled }: TopologyForm) -> Result<Self> {
        let members: Vec<StreetId> = streets.iter().map(|street| street.id).collect();
        check_rising("the id of a street", &members)?;
        let place = |name, id: StreetId| {
            let allowed = || "one of the streets".into();
            members.binary_search(&id).map_err(|_| Error::OutOfRange {
                name,
                value: id.0.into(),
                allowed: allowed(),
            })
        };
        let Some(centre_place) = centre.map(|centre| place("centre", centre)).transpose()? else {
            return check::count("the number of streets without a centre", members.len(), 0..=0)
                .map(|_| Self::default());
        };

        streets.iter().try_for_each(|street| check_rising("a neighbour", &street.neighbours))?;
        let (mut neighbours, mut weights) = (Vec::new(), Vec::new());
        for street in &streets {
            let places = street.neighbours.iter().map(|&id| {
                let other = place("a neighbour", id)?;
                let is_mutual =
                    id != street.id && streets[other].neighbours.binary_search(&street.id).is_ok();
                check::that(
                    "a neighbour",
                    id.0.into(),
                    is_mutual,
                    "another street that lists this one",
                )?;
                Ok(other as u32)
            });
            neighbours.push(places.collect::<Result<Vec<u32>>>()?);
            let share = check::within("length_share", street.length_share, 0.0..=1.0)?;
            weights.push((share * LENGTH_UNITS).round() as u64);
        }
        let graph = StreetGraph::new(&neighbours, &weights);
        for (street, turns) in streets.iter().zip(distances(&graph, centre_place)) {
            let is_reached = turns < members.len();
            check::that(
                "the id of a street",
                street.id.0.into(),
                is_reached,
                "that of one connected to the centre",
            )?;
            check::count(
                "distance_to_centre",
                street.centrality.distance_to_centre,
                turns..=turns,
            )?;
        }
        let centralities = streets.iter().map(|street| street.centrality).collect();
        let reaches = streets.iter().map(|street| street.centrality.eccentricity);
        let diameter = reaches.chain(sampled.as_ref().map(|it| it.diameter)).max();
        let sampling = sampled.map(|it| it.sampling);
        Ok(Self { members, graph, centralities, centre, diameter, sampling })
    }
}

fn check_rising(name: &'static str, ids: &[StreetId]) -> Result<()> {
    ids.windows(2).try_for_each(|pair| {
        check::that(name, pair[1].0.into(), pair[0] < pair[1], "above the one before").map(drop)
    })
}
