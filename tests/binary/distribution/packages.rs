//! The tarball and the .deb that `scripts/package.sh` makes, here of the binary under test.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::checkout::{CHECKOUT, output_of, path_with_fake_cargo, script};
use crate::harness::{Process, Site, TASKCHAT, wait_for};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const BINARY: &str = "bin/taskchat";
const MANUAL: &str = "share/man/man1/taskchat.1.gz";
const RELAY_UNIT: &str = "lib/systemd/system/taskchat.service";
const BASH_COMPLETIONS: &str = "share/bash-completion/completions/taskchat";
const FISH_COMPLETIONS: &str = "share/fish/vendor_completions.d/taskchat.fish";

/// The paths below the prefix that differ between the two packages.
struct Layout {
    licence: &'static str,
    zsh_completions: &'static str,
}

const TARBALL: Layout = Layout {
    licence: "share/doc/taskchat/LICENSE",
    zsh_completions: "share/zsh/site-functions/_taskchat",
};
const DEB: Layout = Layout {
    licence: "share/doc/taskchat/copyright",
    zsh_completions: "share/zsh/vendor-completions/_taskchat",
};

impl Layout {
    /// Checks that `listing`, from `tar -tv`, has just these files below `prefix`, that root owns
    /// them and their folders, and that all may read them.
    fn check_listing(&self, listing: &str, prefix: &str) {
        let mut files = Vec::new();
        for line in listing.lines() {
            let columns: Vec<&str> = line.split_whitespace().collect();
            let [mode, owner, .., path] = columns[..] else { panic!("cannot read {line}") };
            assert!(matches!(owner, "root/root" | "0/0"), "{line}");
            if path.ends_with('/') {
                assert_eq!(mode, "drwxr-xr-x", "{line}");
                continue;
            }
            let file = path.strip_prefix(prefix).unwrap();
            assert_eq!(mode, if file == BINARY { "-rwxr-xr-x" } else { "-rw-r--r--" }, "{line}");
            files.push(file);
        }
        files.sort_unstable();
        let expected = [
            BINARY,
            RELAY_UNIT,
            BASH_COMPLETIONS,
            self.licence,
            FISH_COMPLETIONS,
            MANUAL,
            self.zsh_completions,
        ];
        assert_eq!(files, expected);
    }

    /// Checks what the files installed below `prefix` contain.
    fn check_contents(&self, site: &Site, prefix: &Path) {
        let installed = |file: &str| fs::read_to_string(prefix.join(file)).unwrap();
        let source = |file: &str| fs::read_to_string(Path::new(CHECKOUT).join(file)).unwrap();
        let printed = |arguments: &[&str]| output_of(site.command(TASKCHAT).args(arguments));

        assert_eq!(installed(self.licence), source("LICENSE"));
        assert_eq!(installed(RELAY_UNIT), source("packaging/taskchat.service"));
        assert_eq!(installed(BASH_COMPLETIONS), printed(&["completions", "bash"]));
        assert_eq!(installed(FISH_COMPLETIONS), printed(&["completions", "fish"]));
        assert_eq!(installed(self.zsh_completions), printed(&["completions", "zsh"]));
        assert_eq!(output_of(site.command("zcat").arg(prefix.join(MANUAL))), printed(&["man"]));
    }
}

struct Packages {
    tarball: PathBuf,
    deb: PathBuf,
}

/// The strict umask and the space in the folder's name must do the packages no harm.
fn make_packages(site: &Site) -> Packages {
    let mut command = site.command("sh");
    command.args(["-c", r#"umask 077; exec "$0" "$@""#]);
    command.arg(Path::new(CHECKOUT).join("scripts/package.sh"));
    let printed = output_of(command.args(["--binary", TASKCHAT, "--output", "the packages"]));
    let paths: Vec<&str> = printed.lines().collect();
    let [tarball, deb] = paths[..] else { panic!("expected two paths: {printed}") };
    Packages { tarball: tarball.into(), deb: deb.into() }
}

/// Two nodes of the binary below `prefix` each get a message from the other.
fn check_two_nodes_chat(site: &Site, prefix: &Path) {
    let binary = prefix.join(BINARY).display().to_string();
    let taskchat = |name: &str, arguments: &[&str]| {
        let mut command = site.command(&binary);
        command.args(["-n", name]).args(arguments);
        command
    };
    let bob = Process::start(&mut taskchat("bob", &["--headless", "-i", "in", "-o", "out"]));
    let ana = Process::start(&mut taskchat("ana", &["--headless", "-i", "out", "-o", "in"]));
    bob.wait_for_log("running with no screen");
    ana.wait_for_log("running with no screen");

    for (sender, reader) in [("bob", "ana"), ("ana", "bob")] {
        let text = format!("hello from {sender}");
        output_of(&mut taskchat(sender, &["send", &text]));
        wait_for(|| output_of(&mut taskchat(reader, &["log"])), |log| log.contains(&text));
    }
}

/// A folder that dpkg takes for the root of a system, so that the machine's own packages stay as
/// they are. It has a copy of the machine's list of packages, against which dpkg checks `Depends`.
struct DpkgRoot<'a> {
    site: &'a Site,
    folder: PathBuf,
}

impl<'a> DpkgRoot<'a> {
    fn new(site: &'a Site) -> Self {
        let folder = site.path("root");
        let database = folder.join("var/lib/dpkg");
        fs::create_dir_all(database.join("info")).unwrap();
        fs::create_dir_all(database.join("updates")).unwrap();
        fs::copy("/var/lib/dpkg/status", database.join("status")).unwrap();
        Self { site, folder }
    }

    fn dpkg(&self) -> Command {
        let mut command = self.site.command("unshare");
        command.env("PATH", "/usr/sbin:/usr/bin:/sbin:/bin");
        command.args(["--map-root-user", "dpkg", "--log=/dev/null", "--root"]).arg(&self.folder);
        // Container images often tell dpkg to leave out manuals.
        command.arg("--path-include=*");
        command
    }
}

#[test]
#[ignore = "needs dpkg-dev; run scripts/system-tests.sh"]
fn the_deb_installs_chats_and_is_removed_without_a_trace() {
    let site = Site::new();
    let deb = make_packages(&site).deb;
    let dpkg_deb = |action: &str| output_of(site.command("dpkg-deb").arg(action).arg(&deb));
    DEB.check_listing(&dpkg_deb("--contents"), "./usr/");
    let control = dpkg_deb("--field");
    assert!(control.contains(&format!("Version: {}\n", VERSION.replace('-', "~"))), "{control}");
    assert!(control.contains("Depends: libc6 (>= "), "{control}");

    // With no maintainer script, nothing can enable or start the relay.
    output_of(site.command("dpkg-deb").arg("--control").arg(&deb).arg("control"));
    let control_files = output_of(site.command("ls").arg("control"));
    assert_eq!(control_files, "control\nmd5sums\n");

    let root = DpkgRoot::new(&site);
    let prefix = root.folder.join("usr");
    output_of(root.dpkg().arg("--install").arg(&deb));
    assert_eq!(output_of(root.dpkg().args(["--verify", "taskchat"])), "");
    DEB.check_contents(&site, &prefix);
    check_two_nodes_chat(&site, &prefix);

    output_of(root.dpkg().args(["--remove", "taskchat"]));
    assert!(!prefix.exists());
}

#[test]
#[ignore = "needs dpkg-dev; run scripts/system-tests.sh"]
fn the_tarball_unpacks_into_a_prefix_and_chats() {
    let site = Site::new();
    let tarball = make_packages(&site).tarball;
    let name = tarball.file_name().unwrap().to_str().unwrap().strip_suffix(".tar.gz").unwrap();
    assert!(name.starts_with(&format!("taskchat-{VERSION}-linux-")), "{name}");
    let listing = output_of(site.command("tar").arg("-tvzf").arg(&tarball));
    TARBALL.check_listing(&listing, &format!("{name}/"));

    let prefix = site.path("local");
    fs::create_dir(&prefix).unwrap();
    let mut unpack = site.command("tar");
    output_of(unpack.arg("-xzf").arg(&tarball).args(["-C", "local", "--strip-components", "1"]));
    TARBALL.check_contents(&site, &prefix);
    check_two_nodes_chat(&site, &prefix);
}

#[test]
#[ignore = "needs dpkg-dev; run scripts/system-tests.sh"]
fn by_default_an_optimised_binary_with_every_link_is_packaged() {
    let site = Site::new();
    let mut package = script("scripts/package.sh", &site.path("target"));
    package.env("PATH", path_with_fake_cargo(&site.path("cargo"), TASKCHAT));
    output_of(package.arg("--output").arg(site.path("packages")));
    let arguments = fs::read_to_string(site.path("cargo/arguments")).unwrap();
    assert!(arguments.contains("--locked --release --features full"), "{arguments}");
}

#[test]
fn the_script_refuses_wrong_arguments_and_writes_nothing() {
    let site = Site::new();
    let cases: [(&[&str], &str); 4] = [
        (&["--rpm"], "there is no option --rpm"),
        (&["--binary"], "--binary needs a value"),
        (&["--binary", "missing"], "missing is not a program"),
        (&["--binary", "/bin/echo"], "/bin/echo is not taskchat"),
    ];
    for (arguments, complaint) in cases {
        let mut package = script("scripts/package.sh", &site.path("target"));
        package.current_dir(site.path("")).args(["--output", "packages"]).args(arguments);
        let output = package.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{said}");
        assert!(said.contains(complaint), "{said}");
        assert!(!site.path("packages").exists());
    }
}
