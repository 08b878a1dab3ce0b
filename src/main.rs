//! The `sim` command.

fn main() -> std::process::ExitCode {
    conpa_sim::cli::main()
}
