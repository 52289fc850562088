//! The `gaswire` command.

fn main() -> std::process::ExitCode {
    gaswire_conformance::cli::main()
}
