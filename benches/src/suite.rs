use std::hint::black_box;
use std::process::{Command, ExitCode};
use std::time::Instant;

use crate::succeed;

/// Names the one job that a child process is to run.
const JOB_VARIABLE: &str = "URBAN_BENCH_JOB";

/// What a figure should be.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// This or more.
    AtLeast(f64),
    /// This or less.
    AtMost(f64),
    /// It is only reported.
    None,
}

/// What a job took in a process of its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Wall time.
    pub seconds: f64,
    /// Peak resident memory, in units of 10⁹ bytes; NaN where the system does not tell.
    pub gigabytes: f64,
}

/// One run of a benchmark program.
#[derive(Debug, Default)]
pub struct Suite {
    case: &'static str,
    missed: usize,
}

impl Suite {
    /// Runs `body` if the command line asks for the case.
    pub fn case(&mut self, name: &'static str, body: impl FnOnce(&mut Self)) {
        let filters: Vec<String> =
            std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
        let is_wanted = match std::env::var(JOB_VARIABLE) {
            Ok(job) => job.split('/').next() == Some(name),
            Err(_) => filters.is_empty() || filters.iter().any(|filter| name.contains(filter)),
        };
        if is_wanted {
            self.case = name;
            body(self);
        }
    }

    /// Prints a figure beside its target.
    pub fn report(&mut self, what: &str, value: f64, unit: &str, target: Target) {
        if std::env::var_os(JOB_VARIABLE).is_some() {
            return;
        }
        let (met, goal) = match target {
            Target::AtLeast(least) => (value >= least, format!("at least {least}")),
            Target::AtMost(most) => (value <= most, format!("at most {most}")),
            Target::None => (true, String::new()),
        };
        self.missed += usize::from(!met);
        let digits = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
        println!(
            "{:<18}{what:<44}{value:>10.digits$} {unit:<4}{goal}{}",
            self.case,
            if met { "" } else { "  MISSED" }
        );
    }

    /// Prints our time, a peer's, and how many times faster ours is.
    pub fn compare(&mut self, ours: f64, peer_name: &str, peer: f64, target: Target) {
        self.report("ours", ours, "s", Target::None);
        self.report(peer_name, peer, "s", Target::None);
        self.report("speed-up", peer / ours, "×", target);
    }

    /// Runs `job` in a new process, so that the peak memory is its own, and prints the cost.
    ///
    /// The new process runs the enclosing case up to this call: keep heavy work inside jobs.
    pub fn isolated<T>(&mut self, name: &str, memory: Target, job: impl FnOnce() -> T) -> Cost {
        self.isolated_after(name, memory, || (), |()| job())
    }

    /// Like [`isolated`](Self::isolated), with an `input` that counts for memory but not for time.
    pub fn isolated_after<I, T>(
        &mut self,
        name: &str,
        memory: Target,
        input: impl FnOnce() -> I,
        job: impl FnOnce(I) -> T,
    ) -> Cost {
        let key = format!("{}/{name}", self.case);
        if let Ok(wanted) = std::env::var(JOB_VARIABLE) {
            if wanted == key {
                let (input, start) = (input(), Instant::now());
                black_box(job(input));
                println!(
                    "{} {}",
                    start.elapsed().as_secs_f64(),
                    peak_gigabytes().unwrap_or(f64::NAN)
                );
                std::process::exit(0);
            }
            return Cost::default();
        }
        let run = || {
            let program = std::env::current_exe().expect("the benchmark has a path");
            let output =
                String::from_utf8_lossy(&succeed(Command::new(program).env(JOB_VARIABLE, &key)))
                    .into_owned();
            let numbers: Vec<f64> =
                output.split_whitespace().filter_map(|word| word.parse().ok()).collect();
            Cost { seconds: numbers[numbers.len() - 2], gigabytes: numbers[numbers.len() - 1] }
        };
        let mut cost = run();
        if cost.seconds < 20.0 {
            let mut three = [cost, run(), run()];
            three.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            cost = three[1];
        }
        self.report(name, cost.seconds, "s", Target::None);
        self.report("  peak memory", cost.gigabytes, "GB", memory);
        cost
    }

    /// The exit status: a failure if any target was missed.
    pub fn finish(self) -> ExitCode {
        ExitCode::from(u8::from(self.missed > 0))
    }
}

fn peak_gigabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kibibytes * 1024.0 / 1e9)
}
