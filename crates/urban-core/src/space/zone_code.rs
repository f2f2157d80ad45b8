use std::fmt;

/// What a zone is called: a whole number, such as 4107, or a text, such as "Old Town".
///
/// A text that spells a whole number in the usual way is that number, so "12" and 12 are one code,
/// while "012" stays a text. Numbers sort by value, and come before texts.
///
/// ```
/// use urban_core::ZoneCode;
///
/// assert_eq!(ZoneCode::from("12"), ZoneCode::from(12));
/// assert_eq!(ZoneCode::from("012").number(), None);
/// assert!(ZoneCode::from(9) < ZoneCode::from(10));
/// assert_eq!(ZoneCode::from("Old Town").to_string(), "Old Town");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ZoneCode(Code);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Code {
    Number(i64),
    Text(Box<str>),
}

impl ZoneCode {
    /// The code, if it is a whole number.
    pub fn number(&self) -> Option<i64> {
        if let Code::Number(number) = self.0 { Some(number) } else { None }
    }
}

macro_rules! from_integers {
    ($($type:ty),+) => {$(
        impl From<$type> for ZoneCode {
            fn from(number: $type) -> Self {
                Self(Code::Number(number.into()))
            }
        }
    )+};
}

from_integers!(u8, u16, u32, i16, i32, i64);

impl From<&str> for ZoneCode {
    fn from(text: &str) -> Self {
        let number = text.parse::<i64>().ok().filter(|number| number.to_string() == text);
        Self(number.map_or_else(|| Code::Text(text.into()), Code::Number))
    }
}

impl From<String> for ZoneCode {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl fmt::Display for ZoneCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Code::Number(number) => number.fmt(f),
            Code::Text(text) => text.fmt(f),
        }
    }
}
