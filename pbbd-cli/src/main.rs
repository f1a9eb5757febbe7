//! The program `pbbd`.

fn main() -> std::process::ExitCode {
    pbbd_cli::main()
}
