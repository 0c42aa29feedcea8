//! The `mcbb` command.

fn main() -> std::process::ExitCode {
    mcbb::cli::run(std::env::args_os()).into()
}
