use std::io::{self, Read};

use crate::vector::headroom;

/// Python writes a missing number as a bare `NaN`, which is not JSON. This turns each into `{} `,
/// which is read as no value and keeps the columns in messages right. As it sees every byte, it also
/// stops a file that outgrows the memory.
pub(super) struct WithoutNan<R> {
    source: R,
    state: State,
    /// Outside strings, there is about one for each value that the parser holds.
    commas: usize,
}

#[derive(Clone, Copy)]
enum State {
    Outside,
    InString,
    InEscape,
    AfterN,
    AfterNa,
}

impl<R> WithoutNan<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, state: State::Outside, commas: 0 }
    }
}

impl<R: Read> Read for WithoutNan<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(target)?;
        for byte in &mut target[..count] {
            if matches!((self.state, *byte), (State::Outside, b',')) {
                self.commas += 1;
                headroom::check(self.commas)?;
            }
            (self.state, *byte) = match (self.state, *byte) {
                (State::Outside, b'"') | (State::InEscape, _) => (State::InString, *byte),
                (State::InString, b'"') => (State::Outside, *byte),
                (State::InString, b'\\') => (State::InEscape, *byte),
                (State::Outside, b'N') => (State::AfterN, b'{'),
                (State::AfterN, b'a') => (State::AfterNa, b'}'),
                (State::AfterNa, b'N') => (State::Outside, b' '),
                unchanged => unchanged,
            };
        }
        Ok(count)
    }
}
