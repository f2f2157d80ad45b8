//! The command-line tool `urban`. Run `urban --help` for its commands.

fn main() -> std::process::ExitCode {
    urban_cli::main()
}
