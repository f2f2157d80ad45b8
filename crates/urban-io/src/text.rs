//! The one place where bytes become text, and where text is made safe for markup.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Result;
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

/// The encoding with this name or code page, unless it is one that needs no declaring.
pub(crate) fn encoding(label: &str) -> Option<&'static Encoding> {
    let label = match label.trim().trim_start_matches("ANSI").trim() {
        "932" => "shift_jis",
        "936" => "gbk",
        "949" => "euc-kr",
        "950" => "big5",
        other => other,
    };
    let spellings = [label.to_owned(), format!("windows-{label}"), format!("iso{label}")];
    let found = spellings.iter().find_map(|label| Encoding::for_label(label.as_bytes()));
    found.filter(|&found| found.is_ascii_compatible() && found != UTF_8)
}

/// One value as text: UTF-8 if it is valid as that, since editors leave stale declarations.
pub(crate) fn decode_as<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Cow<'a, str> {
    let legacy = |_| declared.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0;
    std::str::from_utf8(bytes).map_or_else(legacy, Cow::Borrowed)
}

/// The start of a file, in which its encoding may be declared.
pub(crate) fn head(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(256).read_to_end(&mut bytes)?;
    Ok(decode(&bytes))
}

/// What [`read`] gives, a piece at a time. `declared` takes the place of Windows-1252.
pub(crate) fn open(path: &Path, declared: Option<&'static Encoding>) -> Result<impl Read + use<>> {
    let open = || File::open(path).map(|file| BufReader::with_capacity(1 << 16, file));
    in_file(path, || {
        let mut file = open()?;
        let encoding = match wide(file.fill_buf()?) {
            Some(encoding) => encoding,
            None if is_utf8(open()?)? => UTF_8,
            None => declared.unwrap_or(WINDOWS_1252),
        };
        let decoder = Some(encoding.new_decoder());
        Ok(Stream { file, decoder, piece: Cursor::default(), after_return: false })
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
    /// `None` once the file has ended.
    decoder: Option<Decoder>,
    piece: Cursor<String>,
    /// Whether the last piece ended in the middle of what may be a CRLF.
    after_return: bool,
}

impl Read for Stream {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while let (true, Some(decoder)) = (self.piece.fill_buf()?.is_empty(), &mut self.decoder) {
            let bytes = self.file.fill_buf()?;
            let mut text = String::with_capacity(3 * bytes.len() + 16);
            let is_last = bytes.is_empty();
            let (_, read, _) = decoder.decode_to_string(bytes, &mut text, is_last);
            self.file.consume(read);
            self.decoder.take_if(|_| is_last);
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
