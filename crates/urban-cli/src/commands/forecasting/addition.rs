//! The value of `urban forecast --add`.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum Addition {
    Whole(usize),
    ByZone(BTreeMap<String, usize>),
}

impl FromStr for Addition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let expected = || "expected a whole number, or one for each zone as in 1=40,2=360".into();
        if !text.contains('=') {
            return text.parse().map(Self::Whole).map_err(|_| expected());
        }
        // A zone's name may hold commas, so an item ends only after its number.
        let (mut demands, mut item) = (BTreeMap::new(), String::new());
        for piece in text.split_inclusive(',') {
            item += piece;
            let Some((zone, sites)) = item.rsplit_once('=') else { continue };
            let Ok(sites) = sites.trim_end_matches(',').trim().parse() else { continue };
            if demands.insert(zone.trim().to_owned(), sites).is_some() {
                return Err(format!("the zone {} comes twice", zone.trim()));
            }
            item.clear();
        }
        if item.is_empty() { Ok(Self::ByZone(demands)) } else { Err(expected()) }
    }
}
