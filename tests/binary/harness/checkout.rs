//! The scripts of this checkout, and the builds that they start.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Where Cargo keeps what it has compiled for these tests, which is usually `target`.
pub fn build_folder() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()
}

/// Runs the script at `path` in the checkout. If it builds taskchat, Cargo reuses what it has
/// compiled, but puts the binary in `target`, and so does not replace the one that other tests run.
pub fn script(path: &str, target: &Path) -> Command {
    let mut command = Command::new(Path::new(CHECKOUT).join(path));
    command.env("CARGO_BUILD_BUILD_DIR", build_folder()).env("CARGO_TARGET_DIR", target);
    command
}

/// Runs a command that must succeed, and returns what it printed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn write_shell_script(path: &Path, body: &str) {
    fs::write(path, format!("#!/bin/sh\n{body}\n")).unwrap();
    fs::set_permissions(path, fs::Permissions::from_mode(0o700)).unwrap();
}

/// Makes `folder`, with a `cargo` in it that builds nothing. It writes its arguments to the file
/// `arguments` there, and claims to have built `binary`. Returns a `PATH` in which it comes first.
pub fn path_with_fake_cargo(folder: &Path, binary: &str) -> OsString {
    fs::create_dir(folder).unwrap();
    let body = format!(
        r#"echo "$@" >"$(dirname "$0")/arguments"
        echo '{{"executable":"{binary}"}}'"#
    );
    write_shell_script(&folder.join("cargo"), &body);

    let mut folders = vec![folder.to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
    env::join_paths(folders).unwrap()
}
