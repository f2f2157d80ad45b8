//! What the test binaries share: a folder in which to run `urban`, and the way to the real data.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A [`Sandbox`] for the binary that Cargo built for this test.
#[macro_export]
macro_rules! sandbox {
    () => {
        $crate::Sandbox::new(env!("CARGO_BIN_EXE_urban-under-test"))
    };
}

/// The file or folder `name` of the real data in `URBAN_DATA`. Panics if it is missing.
pub fn data(name: &str) -> PathBuf {
    let folder =
        std::env::var_os("URBAN_DATA").expect("URBAN_DATA must name the folder of real data");
    let path = Path::new(&folder).join(name);
    path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A temporary folder in which `urban` runs. Command lines are split at spaces.
#[derive(Debug)]
pub struct Sandbox {
    program: &'static str,
    folder: TempDir,
}

impl Sandbox {
    /// An empty folder. See [`sandbox!`].
    pub fn new(program: &'static str) -> Self {
        Self { program, folder: tempfile::tempdir().unwrap() }
    }

    /// The path of the file `name` in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The bytes of the file `name`.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Copies a file of the real [`data`] into the folder, under its own name.
    pub fn copy_data(&self, name: &str) {
        let source = data(name);
        std::fs::copy(&source, self.folder.path().join(source.file_name().unwrap())).unwrap();
    }

    /// Runs a command that must succeed with nothing on standard error, and returns what it prints.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.output(line);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && errors.is_empty(), "urban {line}\n{errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// The same with `--json`.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Runs a command that must end with `status` and name `cause`, and returns its message.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, cause: &str) -> String {
        let output = self.output(line);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "urban {line}\n{message}");
        assert!(message.contains(cause) && output.stdout.is_empty(), "urban {line}\n{message}");
        message
    }

    /// Runs the command that an error's `message` ends with.
    #[track_caller]
    pub fn follow_hint(&self, message: &str) {
        self.run(message.rsplit_once("  urban ").expect("the hint holds a command").1);
    }

    fn output(&self, line: &str) -> Output {
        Command::new(self.program)
            .args(line.split_whitespace())
            .current_dir(&self.folder)
            .output()
            .unwrap()
    }
}

/// The Rust in the manual must compile.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/forecasting.md")]
#[doc = include_str!("../../docs/land-uses.md")]
#[doc = include_str!("../../docs/towns.md")]
struct Manual;
