use serde::{Deserialize, Serialize};
use urban_io::read_stored;

use crate::{Folder, assert_fails, writer};

pub(crate) const SAMPLE: &str =
    "format = \"plan\"\nversion = 1\n\n[[zone]]\nheight = 9.5\n\n[[zone]]\nheight = 20\n";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Plan {
    pub(crate) zone: Vec<Zone>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Zone {
    height: f64,
}

impl urban_core::Stored for Plan {
    const FORMAT: &'static str = "plan";
    const VERSION: u32 = 2;
}

#[test]
fn an_earlier_version_is_read_and_the_present_one_written() {
    let folder = Folder::new();
    let plan: Plan = read_stored(folder.file("a.toml", SAMPLE)).unwrap();
    writer().stored(folder.path("b.toml"), &plan).unwrap();
    let text = std::fs::read_to_string(folder.path("b.toml")).unwrap();
    assert!(text.starts_with("format = \"plan\"\nversion = 2\nprovenance = "), "{text}");
    assert_eq!(read_stored::<Plan>(folder.path("b.toml")).unwrap(), plan);
}

#[test]
fn faults_are_named() {
    let folder = Folder::new();
    for (from, to, cause) in [
        ("\"plan\"", "\"map\"", "its format is \"map\", not \"plan\""),
        ("version = 1", "version = 3", "version 3 of plan"),
        ("version = 1", "", "as in version = 2"),
        ("height = 20", "hieght = 20", "line 8: unknown field `hieght`"),
        ("9.5", "9,5", "line 5"),
    ] {
        assert_fails(read_stored::<Plan>(folder.file("a.toml", SAMPLE.replace(from, to))), cause);
    }
}
