//! Code pages, by the names and numbers that files give them.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// A way to store text as bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    /// One that web browsers know.
    Web(&'static Encoding),
    /// A code page of DOS, by its number.
    Dos(u16),
}

impl Charset {
    pub(crate) const UTF_8: Self = Self::Web(&encoding_rs::UTF_8_INIT);
    pub(crate) const WESTERN: Self = Self::Web(&encoding_rs::WINDOWS_1252_INIT);

    /// The code page of a label such as `1251`, `ANSI 1251`, `CP932`, `88592` or `Shift_JIS`.
    pub(crate) fn named(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let bare = label.replace(|c: char| !c.is_ascii_alphanumeric(), "");
        let (word, digits) =
            bare.split_at(bare.find(|c: char| c.is_ascii_digit()).unwrap_or(bare.len()));
        let web = |label: &str| {
            Encoding::for_label(label.as_bytes())
                .filter(|it| it.is_ascii_compatible())
                .map(Self::Web)
        };
        let by_number = || match (word, digits.strip_prefix("8859")) {
            ("ldid", _) => Self::of_language_driver(digits.parse().ok()?),
            ("" | "iso", Some(part)) => web(&format!("iso-8859-{part}")),
            (
                "" | "ansi" | "oem" | "cp" | "codepage" | "ibm" | "dos" | "ms" | "win" | "windows",
                _,
            ) => Self::numbered(digits.parse().ok()?),
            _ => None,
        };
        let by_alias = || match bare.as_str() {
            "euc" | "eucjp" => web("euc-jp"),
            "euckr" | "uhc" => web("euc-kr"),
            "euccn" => web("gbk"),
            "shiftjis" => web("sjis"),
            other => web(other),
        };
        web(&label).or_else(by_number).or_else(by_alias)
    }

    fn numbered(page: u16) -> Option<Self> {
        let web = codepage::to_encoding(page).filter(|it| it.is_ascii_compatible()).map(Self::Web);
        web.or(DECODING_TABLE_CP_MAP.get(&page).map(|_| Self::Dos(page)))
    }

    /// The code page that this byte in the header of a dBASE table stands for.
    pub(crate) fn of_language_driver(driver: u8) -> Option<Self> {
        Self::numbered(match driver {
            1 | 9 | 11 | 13 | 15 | 17 | 21 | 24 | 25 | 27 => 437,
            106 | 134 => 737,
            2 | 10 | 14 | 16 | 18 | 20 | 22 | 26 | 29 | 37 | 55 => 850,
            31 | 34 | 35 | 64 | 100 | 135 => 852,
            107 | 136 => 857,
            36 => 860,
            103 => 861,
            28 | 108 => 863,
            8 | 23 | 102 => 865,
            38 | 101 => 866,
            80 | 124 => 874,
            19 | 123 => 932,
            77 | 122 => 936,
            78 | 121 => 949,
            79 | 120 => 950,
            200 => 1250,
            201 => 1251,
            3 | 87..=89 => 1252,
            203 => 1253,
            202 => 1254,
            125 => 1255,
            126 => 1256,
            204 => 1257,
            4 => 10000,
            150 => 10017,
            _ => return None,
        })
    }

    /// Whether values that are declared to be in this code page are better read as UTF-8 where they
    /// are valid as that. Editors leave stale declarations, but a short word in another code page
    /// can be valid UTF-8 by chance.
    pub(crate) fn yields_to_utf8<'a>(self, values: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
        let is_valid =
            |value| str::from_utf8(value).err().is_none_or(|it| it.error_len().is_none());
        // East Asian text in UTF-8 has three bytes a character, which chance seldom gives.
        let is_telling = |value: &[u8]| match (self, value.utf8_chunks().next()) {
            (Self::Web(it), Some(text)) if !it.is_single_byte() => {
                text.valid().chars().any(|c| c.len_utf8() > 2)
            }
            (_, text) => text.is_some_and(|text| !text.valid().is_ascii()),
        };
        [Self::UTF_8, Self::WESTERN].contains(&self)
            || (values.clone().all(is_valid) && values.into_iter().any(is_telling))
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(page) => DECODING_TABLE_CP_MAP[&page].decode_string_lossy(bytes).into(),
        }
    }
}
