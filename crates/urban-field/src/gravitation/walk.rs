use urban_core::CellSize;

/// One step of a walker.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) down: isize,
    pub(super) across: isize,
}

/// The move that each random byte stands for. On oblong cells the short way is taken more often,
/// so that the walker spreads evenly on the ground.
pub(super) fn moves(cell_size: CellSize) -> [Move; 256] {
    let (width, height) = (cell_size.width().powi(2), cell_size.height().powi(2));
    let sideways_pairs = (128.0 * height / (width + height)).round().clamp(1.0, 127.0) as usize;
    std::array::from_fn(|byte| {
        let sign = if byte % 2 == 0 { 1 } else { -1 };
        if byte / 2 < sideways_pairs {
            Move { down: 0, across: sign }
        } else {
            Move { down: sign, across: 0 }
        }
    })
}
