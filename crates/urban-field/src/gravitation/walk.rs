use urban_core::CellSize;

/// One step of a walker.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) down: isize,
    pub(super) across: isize,
}

/// Right, left, down and up.
pub(super) const SIDES: [Move; 4] = [
    Move { down: 0, across: 1 },
    Move { down: 0, across: -1 },
    Move { down: 1, across: 0 },
    Move { down: -1, across: 0 },
];

/// The move that each random byte stands for. On oblong cells the short way is taken more often,
/// so that the walker spreads evenly on the ground.
pub(super) fn moves(cell_size: CellSize) -> [Move; 256] {
    let (width, height) = (cell_size.width().powi(2), cell_size.height().powi(2));
    let sideways_pairs = (128.0 * height / (width + height)).round().clamp(1.0, 127.0) as usize;
    std::array::from_fn(|byte| SIDES[2 * usize::from(byte / 2 >= sideways_pairs) + byte % 2])
}
