use std::fs;
use std::path::{Path, PathBuf};

use urban_core::{Parameter, Seed, Shard, SweepDesign, SweepPoint};
use urban_io::{Result, SweepReader, SweepWriter, merge_sweeps};

use crate::{Folder, assert_fails};

pub(crate) const VERSION_1: &str = r#"# urban-sweep {"version":1,"software":"urban-growth 0.1.0","design":{"experiment":"halves","parameters":[{"name":"side","value":1.0,"range":{"start":0.0,"end":2.0},"scale":"linear","unit":""}],"outputs":["area"],"points":3,"repetitions":2,"seed":0},"shard":{"number":1,"count":1}}
point,repetition,side,area
0,0,0,0.125
0,1,0,NA
1,0,0.5,1.125
1,1,0.5,NA
2,0,1,2.125
2,1,1,NA
"#;

fn design() -> SweepDesign {
    let side = Parameter::linear("side", 1.0, 0.0..=2.0);
    SweepDesign::new("halves", vec![side], vec!["area".into()]).with_size(3, 2).unwrap()
}

fn point(index: usize) -> SweepPoint {
    let at = index as f64;
    SweepPoint::new(index, vec![at / 2.0], vec![vec![Some(at + 0.125)], vec![None]])
}

/// Returns the number of points that it had to push.
fn sweep(path: &Path, design: &SweepDesign, shard: Shard) -> Result<usize> {
    let mut file = SweepWriter::open(path, design, shard)?;
    let remaining = file.remaining();
    remaining.clone().try_for_each(|index| file.push(&point(index)))?;
    file.finish().map(|()| remaining.len())
}

fn whole(folder: &Folder) -> Vec<u8> {
    sweep(&folder.path("whole.csv"), &design(), Shard::WHOLE).unwrap();
    fs::read(folder.path("whole.csv")).unwrap()
}

#[test]
fn version_1_is_read_and_a_later_one_refused() {
    let folder = Folder::new();
    let reader = SweepReader::open(folder.file("a.csv", VERSION_1)).unwrap();
    assert_eq!(reader.design(), &design());
    assert!(reader.map(Result::unwrap).eq((0..3).map(point)));
    let later = VERSION_1.replace("\"version\":1", "\"version\":2");
    assert_fails(SweepReader::open(folder.file("a.csv", later)), "version 2 of urban-sweep");
}

#[test]
fn a_sweep_cut_at_any_byte_resumes_to_the_same_bytes() {
    let folder = Folder::new();
    let (bytes, path) = (whole(&folder), folder.path("a.csv"));
    for cut in 0..=bytes.len() {
        folder.file("a.csv.partial", &bytes[..cut]);
        let kept = bytes[..cut].windows(3).filter(|end| end == b"NA\n").count();
        assert_eq!(sweep(&path, &design(), Shard::WHOLE).unwrap(), 3 - kept);
        assert_eq!(fs::read(&path).unwrap(), bytes);
        fs::remove_file(&path).unwrap();
    }
}

#[test]
fn other_work_is_never_overwritten() {
    let folder = Folder::new();
    let (bytes, other) = (whole(&folder), design().with_seed(Seed::new(9)));
    assert_fails(sweep(&folder.path("whole.csv"), &other, Shard::WHOLE), "seed 0, not seed 9");
    assert_eq!(sweep(&folder.path("whole.csv"), &design(), Shard::WHOLE).unwrap(), 0);
    assert_eq!(fs::read(folder.path("whole.csv")).unwrap(), bytes);
    assert_fails(sweep(&folder.file("b.csv", "a\n1\n"), &other, Shard::WHOLE), "does not start");

    let path = folder.path("a.csv");
    let mut first = SweepWriter::open(&path, &design(), Shard::WHOLE).unwrap();
    assert_fails(first.push(&point(1)), "not the next");
    assert_fails(sweep(&path, &design(), Shard::WHOLE), "another process");
    assert_fails(first.finish(), "unfinished");
    assert_fails(sweep(&path, &other, Shard::WHOLE), "another sweep");
    assert!(!path.exists());
}

#[test]
fn merging_gives_the_whole_or_names_the_faulty_shard() {
    let folder = Folder::new();
    let shard = |name: &str, design: &SweepDesign, number| {
        sweep(&folder.path(name), design, Shard::new(number, 4).unwrap()).unwrap();
        folder.path(name)
    };
    let [a, b, c, d] =
        [1, 2, 3, 4].map(|number| shard(&format!("{number}.csv"), &design(), number));
    let merge = |shards: &[&PathBuf]| merge_sweeps(shards, folder.path("merged.csv"));
    let foreign = shard("foreign.csv", &design().with_seed(Seed::new(9)), 4);
    let bytes = fs::read(&d).unwrap();
    let cut = folder.file("cut.csv.partial", &bytes[..bytes.len() - 1]);
    assert_fails(merge(&[&b]), "missing: 1,3-4");
    assert_fails(merge(&[&a, &b, &b, &c, &d]), "shard 2/4 is repeated");
    assert_fails(merge(&[&a, &b, &c, &foreign]), "foreign.csv: it belongs to another sweep");
    assert_fails(merge(&[&a, &b, &c, &cut]), "shard 4/4 is unfinished");
    assert_fails(merge(&[&a, &b, &c, &folder.path("cut.csv")]), "shard 4/4 is unfinished");
    merge(&[&d, &b, &a, &c]).unwrap();
    assert_eq!(fs::read(folder.path("merged.csv")).unwrap(), whole(&folder));
}
