use geo::Coord;

/// Reads numbers from the front of a slice. Every method gives `None` past its end.
pub(super) struct Bytes<'a> {
    rest: &'a [u8],
    pub(super) big_endian: bool,
}

impl<'a> Bytes<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, big_endian: false }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub(super) fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    pub(super) fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    pub(super) fn short(&mut self) -> Option<usize> {
        Some(u16::from_le_bytes(self.little_endian()?).into())
    }

    pub(super) fn count(&mut self) -> Option<usize> {
        u32::from_le_bytes(self.little_endian()?).try_into().ok()
    }

    /// `count` points of `dimensions` numbers each. Nothing is allocated unless they are there.
    pub(super) fn points(&mut self, count: usize, dimensions: usize) -> Option<Vec<Coord>> {
        let rest = self.take(count.checked_mul(8 * dimensions)?)?;
        let mut numbers = Self { rest, big_endian: self.big_endian };
        let mut points = Vec::with_capacity(count);
        for _ in 0..count {
            let (x, y) = (numbers.little_endian()?, numbers.little_endian()?);
            points.push(Coord { x: f64::from_le_bytes(x), y: f64::from_le_bytes(y) });
            numbers.take(8 * (dimensions - 2))?;
        }
        Some(points)
    }

    fn little_endian<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = self.take(N)?.try_into().ok()?;
        if self.big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}
