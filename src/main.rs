//! The `taskchat` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    taskchat::run()
}
