//! The `mcbb` command.

#[global_allocator]
static ALLOCATOR: mcbb::cli::Allocator = mcbb::cli::Allocator;

fn main() -> std::process::ExitCode {
    mcbb::cli::run(std::env::args_os()).into()
}
