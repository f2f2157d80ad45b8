//! The same program as `urban`, rebuilt whenever the tests are.

fn main() -> std::process::ExitCode {
    urban_cli::main()
}
