//! The one place where bytes become text, and where text is made safe for markup.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Result;
use crate::charset::Charset;
use crate::error::in_file;

/// The text of a file, as [`decode`] gives it.
pub(crate) fn read(path: &Path) -> Result<String> {
    in_file(path, || Ok(decode(&std::fs::read(path)?)))
}

/// Text with `\n` line ends and no byte-order mark, from UTF-8, UTF-16 or else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let narrow = || if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let encoding = wide(bytes).unwrap_or_else(narrow);
    // A byte-order mark overrides the guess.
    let (text, ..) = encoding.decode(bytes);
    tidy(&text, true)
}

fn tidy(text: &str, is_end: bool) -> String {
    let text = text.trim_start_matches('\u{feff}');
    // DOS tools end a file with Ctrl-Z.
    let text = if is_end { text.trim_end_matches(['\u{1a}', '\0']) } else { text };
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.to_owned(),
    }
}

/// The UTF-16 that text starting with these bytes is in, if any.
fn wide(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0, 1..=255, ..] | [0xfe, 0xff, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] | [0xff, 0xfe, ..] => Some(UTF_16LE),
        _ => None,
    }
}

/// One value as text: UTF-8 if it is valid as that, since editors leave stale declarations.
pub(crate) fn decode_as(bytes: &[u8], declared: Option<Charset>) -> Cow<'_, str> {
    let legacy = |_| declared.unwrap_or(Charset::WESTERN).decode(bytes);
    std::str::from_utf8(bytes).map_or_else(legacy, Cow::Borrowed)
}

/// How many bytes tell the format of a file.
pub(crate) const FIRST_BYTES: u64 = 4096;

/// The start of a file, which tells its format.
pub(crate) fn first_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(FIRST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The [first bytes](first_bytes) of a file as text in lower case, from the first visible letter.
pub(crate) fn opening(head: &[u8]) -> String {
    // A cut through a character makes the text, and so its byte-order mark, look like Latin-1.
    decode(head).trim_start_matches(|c: char| !c.is_ascii_graphic()).to_ascii_lowercase()
}

/// The start of a file, in which its encoding may be declared.
pub(crate) fn head(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(256).read_to_end(&mut bytes)?;
    Ok(decode(&bytes))
}

/// What [`read`] gives, a piece at a time. `declared` takes the place of Windows-1252.
pub(crate) fn open(path: &Path, declared: Option<Charset>) -> Result<impl Read + use<>> {
    let open = || File::open(path).map(|file| BufReader::with_capacity(1 << 16, file));
    in_file(path, || {
        let mut file = open()?;
        let charset = match wide(file.fill_buf()?) {
            Some(encoding) => Charset::Web(encoding),
            None if is_utf8(open()?)? => Charset::UTF_8,
            None => declared.filter(|&it| it != Charset::UTF_8).unwrap_or(Charset::WESTERN),
        };
        let decoder = if let Charset::Web(it) = charset { Some(it.new_decoder()) } else { None };
        let piece = Cursor::default();
        Ok(Stream { file, charset, decoder, has_ended: false, piece, after_return: false })
    })
}

fn is_utf8(mut file: impl BufRead) -> io::Result<bool> {
    let (mut decoder, mut sink) = (UTF_8.new_decoder_without_bom_handling(), vec![0; 1 << 17]);
    loop {
        let bytes = file.fill_buf()?;
        let is_last = bytes.is_empty();
        match decoder.decode_to_utf8_without_replacement(bytes, &mut sink, is_last) {
            (DecoderResult::Malformed(..), ..) => return Ok(false),
            _ if is_last => return Ok(true),
            (_, read, _) => file.consume(read),
        }
    }
}

struct Stream {
    file: BufReader<File>,
    charset: Charset,
    /// Joins characters that are cut between pieces. A DOS code page has none such.
    decoder: Option<Decoder>,
    has_ended: bool,
    piece: Cursor<String>,
    /// Whether the last piece ended in the middle of what may be a CRLF.
    after_return: bool,
}

impl Read for Stream {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty() && !self.has_ended {
            let bytes = self.file.fill_buf()?;
            let (mut text, mut read) = (String::with_capacity(3 * bytes.len() + 16), bytes.len());
            self.has_ended = bytes.is_empty();
            match &mut self.decoder {
                Some(decoder) => {
                    read = decoder.decode_to_string(bytes, &mut text, self.has_ended).1
                }
                None => text += &self.charset.decode(bytes),
            }
            self.file.consume(read);
            let text = text.strip_prefix('\n').filter(|_| self.after_return).unwrap_or(&text);
            self.after_return = text.ends_with('\r');
            let is_end = self.file.fill_buf()?.is_empty();
            self.piece = Cursor::new(tidy(text, is_end));
        }
        self.piece.read(target)
    }
}

/// The ampersand comes first, so that it is escaped first and unescaped last.
const ENTITIES: [(&str, &str); 5] =
    [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];

/// `text` as it must be written in HTML or XML, between tags or in an attribute.
pub(crate) fn escape(text: &str) -> String {
    ENTITIES.iter().fold(text.to_owned(), |text, (plain, entity)| text.replace(plain, entity))
}

/// The inverse of [`escape`].
pub(crate) fn unescape(text: &str) -> String {
    ENTITIES.iter().rfold(text.to_owned(), |text, (plain, entity)| text.replace(entity, plain))
}

/// What lies between the first `open` and the next `close`.
pub(crate) fn between<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    Some(text.split_once(open)?.1.split_once(close)?.0)
}
