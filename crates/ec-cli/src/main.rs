//! The `ec-cli` binary.

fn main() -> std::process::ExitCode {
    ec_cli::run(std::env::args_os())
}
