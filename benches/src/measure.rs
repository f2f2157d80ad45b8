use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The median time of `job` over three runs, or over as many as fit into a second.
pub fn median_seconds<T>(mut job: impl FnMut() -> T) -> f64 {
    let mut times = Vec::new();
    while times.len() < 3 || times.iter().sum::<f64>() < 1.0 {
        let start = Instant::now();
        black_box(job());
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The command that runs a script of `peers/` under `URBAN_PYTHON`, or else `python3`.
pub fn python(script: &str) -> Command {
    let mut command = Command::new(std::env::var_os("URBAN_PYTHON").unwrap_or("python3".into()));
    command.arg(Path::new(ROOT).join("peers").join(script));
    command
}

/// The standard output of a command that must succeed.
pub fn succeed(command: &mut Command) -> Vec<u8> {
    let output =
        command.output().unwrap_or_else(|error| panic!("{command:?} did not start: {error}"));
    assert!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// The seconds that a peer script reports as the last word of its output.
pub fn peer(script: &str, arguments: &[&str]) -> f64 {
    let output = String::from_utf8_lossy(&succeed(python(script).args(arguments))).into_owned();
    let seconds = output.split_whitespace().last().and_then(|word| word.parse().ok());
    seconds.unwrap_or_else(|| panic!("{script} printed no time: {output}"))
}

/// A file of the real data, in the folder that `URBAN_DATA` names.
pub fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("URBAN_DATA").expect("set URBAN_DATA to the data folder"))
        .join(path)
}

/// The optimised `urban` binary, freshly built.
pub fn cli() -> PathBuf {
    succeed(
        Command::new(env!("CARGO"))
            .args(["build", "--release", "--bin", "urban"])
            .current_dir(Path::new(ROOT).join("..")),
    );
    let bench = std::env::current_exe().expect("the benchmark has a path");
    bench.ancestors().nth(2).expect("benchmarks lie in release/deps").join("urban")
}
