//! Disks that are full or read-only.

use std::fs;

use crate::harness::{Key, Site, TASKCHAT, all_output, wait_for};

#[test]
fn when_the_disk_takes_no_more_the_draft_the_identity_and_the_history_survive() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "history"]);
    let key = bob.ok(&["id"]);
    // In blocks of 512 bytes: enough for SQLite's shared memory, and too few for the message.
    let mut screen = bob.terminal_after("ulimit -f 64", "");
    let too_long = "x".repeat(40_000) + " my draft";
    screen.pastes(&too_long).presses(Key::Enter).shows("! the disk");
    screen.shows("my draft");
    // It cannot be saved either, so it is left in the terminal.
    screen.presses(Key::Ctrl('c')).wait_until_restored();
    wait_for(|| screen.output(), |output| output.contains("my draft”"));
    assert_eq!(bob.texts(&[]), ["history"]);
    assert_eq!(bob.ok(&["id"]), key);
    bob.ok(&["verify"]);
}

/// Runs `script` where the folder `disk` is a file system of 2 MiB, and `bob` runs taskchat on it.
fn on_a_small_disk(site: &Site, script: &str) -> String {
    let setup = format!(
        "exec 2>&1; mkdir disk; mount -t tmpfs -o size=2m none disk || exit
         bob() {{ '{TASKCHAT}' -n bob --data-dir disk/bob \"$@\"; }}; bob send before >/dev/null\n"
    );
    let mut unshare = site.command("unshare");
    unshare.args(["--map-root-user", "--mount", "sh", "-c", &(setup + script)]);
    let output = unshare.output().unwrap();
    let said = all_output(&output);
    assert!(output.status.success(), "{said}");
    said
}

#[test]
#[ignore = "mounts a file system; run scripts/system-tests.sh"]
fn a_full_disk_is_named_loses_nothing_and_sync_goes_on_once_there_is_space() {
    let site = Site::new();
    let ana = site.profile("ana");
    ana.ok_with_input(&["send", "--lines"], "from ana\n".repeat(100).as_bytes());
    let _ana = ana.headless("-i a -o b");
    let script = format!(
        r#"head -c 800000 /dev/zero >disk/ballast
        '{TASKCHAT}' -n bob --data-dir disk/bob --headless 2>log & trap "kill $!" EXIT
        soon() {{ for _ in $(seq 600); do eval "$1" && return; sleep 0.1; done; cat log; exit 1; }}
        soon 'grep -q running log'
        yes load | head -20000 | bob send --lines >ids
        head -c 999999 /dev/zero >>disk/ballast
        soon '! bob send more >>ids'
        echo '{{"command":"connect","link":{{"pipes":{{"input":"b","output":"a"}}}}}}' | bob api
        soon 'grep "cannot sync: the disk is full" log'
        mount -o remount,size=20m disk
        soon '[ $(bob log | grep -c "from ana") = 100 ]'
        bob log --json >kept; bob verify"#
    );
    let said = on_a_small_disk(&site, &script);
    assert!(said.contains("the disk is full"), "{said}");
    assert!(said.contains("free some space"), "{said}");
    let [ids, kept] = ["ids", "kept"].map(|name| fs::read_to_string(site.path(name)).unwrap());
    assert!(ids.lines().count() > 0);
    assert!(ids.lines().all(|id| kept.contains(id)));
    assert!(kept.contains("before"));
}

#[test]
#[ignore = "mounts a file system; run scripts/system-tests.sh"]
fn a_read_only_profile_is_named_and_a_copy_of_it_opens() {
    let script = format!(
        "mount -o remount,ro disk; bob send after; bob --headless
         cp -R disk/bob copy; '{TASKCHAT}' --data-dir copy log"
    );
    let said = on_a_small_disk(&Site::new(), &script);
    assert_eq!(said.matches("disk/bob is read-only").count(), 2, "{said}");
    assert!(said.contains("before"), "{said}");
}

#[test]
#[ignore = "mounts a file system; run scripts/system-tests.sh"]
fn verify_needs_no_temporary_folder() {
    // These are all the folders that SQLite would try.
    let script = r#"mount -o remount,size=100m disk; unset TMPDIR SQLITE_TMPDIR
        yes $(printf %05000d 0) | head -1000 | bob send --lines >/dev/null
        for folder in /var/tmp /tmp "$PWD"; do
            mount --rbind "$folder" "$folder" && mount -o remount,bind,ro "$folder" || exit
        done
        cd "$PWD"; bob verify"#;
    let said = on_a_small_disk(&Site::new(), script);
    assert!(said.contains("ok: 1002 entries are sound"), "{said}");
}

#[test]
#[ignore = "mounts a file system; run scripts/system-tests.sh"]
fn the_quota_of_a_node_with_no_screen_follows_its_free_disk_space() {
    let site = Site::new();
    let ana = site.profile("ana");
    ana.ok(&["task", "new", "plan"]);
    let lines = format!("{}\n", "x".repeat(30_000)).repeat(120);
    ana.ok_with_input(&["send", "--room", "plan", "--lines"], lines.as_bytes());
    let _ana = ana.headless("-i a -o b");
    let script = format!(
        r#"mount -o remount,size=12m disk
        '{TASKCHAT}' -n bob --data-dir disk/bob --headless -i b -o a 2>log & trap "kill $!" EXIT
        for _ in $(seq 600); do grep 'is reached' log && break; sleep 0.1; done
        bob send "there is room"; cat log"#
    );
    let said = on_a_small_disk(&site, &script);
    assert!(said.contains("the limit of 2.9 MiB"), "{said}");
    assert!(!said.contains("the disk is full"), "{said}");
}
