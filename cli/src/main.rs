//! The `windharp` command.

fn main() -> std::process::ExitCode {
    windharp::main()
}
