use geo::{Area, BooleanOps, Coord, LineString, MinimumRotatedRect, MultiPolygon, Polygon};

/// Halving a sliver may barely lower its area, so it is given up after this many cuts.
const MOST_CUTS: usize = 24;

/// `outline` halved across its length, again and again, until no piece exceeds `most_area`.
pub(super) fn divide(outline: &MultiPolygon, most_area: f64) -> Vec<MultiPolygon> {
    let (mut pieces, mut open) = (Vec::new(), vec![outline.clone()]);
    for _ in 0..MOST_CUTS {
        let (small, large): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|piece| piece.unsigned_area() <= most_area);
        pieces.extend(small.into_iter().filter(|piece| piece.unsigned_area() > 0.0));
        open = large.iter().flat_map(halves).collect();
    }
    pieces.extend(open);
    pieces
}

fn halves(outline: &MultiPolygon) -> Vec<MultiPolygon> {
    let corners = outline
        .minimum_rotated_rect()
        .map(|rectangle| rectangle.exterior().0.clone())
        .unwrap_or_default();
    let [a, b, c, ..] = corners[..] else { return vec![outline.clone()] };
    let length = |side: Coord| side.x.hypot(side.y);
    let (long, short) =
        if length(b - a) >= length(c - b) { (b - a, c - b) } else { (c - b, b - a) };
    let middle = (a + c) / 2.0;
    // Each knife covers one half, with room to spare on its other three sides.
    let knife = |way: Coord| {
        Polygon::new(
            LineString::new(vec![
                middle - short,
                middle + short,
                middle + short + way,
                middle - short + way,
            ]),
            Vec::new(),
        )
    };
    [long, -long].map(|way| outline.intersection(&knife(way))).into()
}
