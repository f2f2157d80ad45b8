//! Conversions between features and `geo`'s collections.

use geo::{
    Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point,
    Polygon,
};

use super::Features;

macro_rules! both_ways {
    ($($collection:ident of $member:ident),*) => {$(
        impl From<$collection> for Features<$member> {
            /// Makes each member a feature, with no fields and in local metres.
            fn from(collection: $collection) -> Self {
                Self::new(collection.0, None)
            }
        }

        impl From<Features<$member>> for $collection {
            /// Keeps the geometries, in their order.
            fn from(features: Features<$member>) -> Self {
                Self(features.into_geometries())
            }
        }
    )*};
}

both_ways!(MultiPoint of Point, MultiLineString of LineString, MultiPolygon of Polygon, GeometryCollection of Geometry);

impl From<Features<MultiPolygon>> for MultiPolygon {
    /// Keeps every polygon of every feature, in their order. Those that overlap are not merged.
    fn from(features: Features<MultiPolygon>) -> Self {
        features.into_geometries().into_iter().flatten().collect()
    }
}
