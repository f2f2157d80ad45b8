//! Projects points from WGS 84 into other systems and back, for `benches/peers/projections.py`.
//!
//! Each line of the input holds a longitude, a latitude, an x, a y and a coordinate system, with
//! tabs between them. The answer holds the system's code, the first point in the system, the second
//! in degrees, and any caveat about the datum.

use std::error::Error;

use urban_io::urban_core::Position;
use urban_io::{Projection, parse_crs};

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        println!("{}", answer(&line?).unwrap_or_else(|error| format!("refused: {error}")));
    }
    Ok(())
}

fn answer(line: &str) -> Result<String, Box<dyn Error>> {
    let [longitude, latitude, x, y, system] = line.split('\t').collect::<Vec<_>>()[..] else {
        return Err("expected five columns".into());
    };
    let (place, point) = (
        Position::new(longitude.parse()?, latitude.parse()?),
        Position::new(x.parse()?, y.parse()?),
    );
    let (degrees, system) = (parse_crs("EPSG:4326")?, parse_crs(system)?);
    let projection = Projection::new(&degrees, &system)?;
    let there = projection.apply(place).ok_or("the system has no such place")?;
    let back = Projection::new(&system, &degrees)?.apply(point);
    let back = back.unwrap_or(Position::new(f64::NAN, f64::NAN));
    let caveat = projection.datum_caveat(place).map(|it| it.to_string()).unwrap_or_default();
    let code = system.epsg().unwrap_or(0);
    Ok(format!("{code}\t{}\t{}\t{}\t{}\t{caveat}", there.x, there.y, back.x, back.y))
}
