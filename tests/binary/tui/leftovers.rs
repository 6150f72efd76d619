//! Text whose width terminals disagree about, in a real tmux.

use crate::harness::{Site, TASKCHAT, wait_for};

const TEXTS: [&str; 10] = [
    "हिन्दी की किताब",
    "বাংলা தமிழ் காலை",
    "🇩🇪 and 🇧🇷🇮🇳",
    "ﾊﾟﾝﾀﾞ ｶﾞｲﾄﾞ",
    "👨‍👩‍👧 👍🏽",
    "⚠️ ❤️ 1️⃣",
    "Привет ±½ αβγ",
    "سلام ខ្មែរ",
    "അവന്\u{200D}",
    "漢字 e\u{301}",
];

/// A tmux server of the test's own, with bob's client in its one pane.
struct Tmux<'a>(&'a Site);

impl<'a> Tmux<'a> {
    fn start(site: &'a Site) -> Self {
        let tmux = Self(site);
        tmux.run(&["new-session", "-d", "-x", "80", "-y", "24", TASKCHAT, "-n", "bob"]);
        tmux
    }

    fn run(&self, arguments: &[&str]) -> String {
        let mut command = self.0.command("tmux");
        command.env("LC_ALL", "C.UTF-8").args(["-u", "-f", "/dev/null", "-S", "tmux"]);
        String::from_utf8(command.args(arguments).output().unwrap().stdout).unwrap()
    }

    /// Takes the names of keys, or text to type.
    fn press(&self, keys: &[&str]) {
        self.run(&[&["send-keys"], keys].concat());
    }

    #[track_caller]
    fn wait_for_screen(&self, is_right: impl Fn(&String) -> bool) {
        wait_for(|| self.run(&["capture-pane", "-p"]), is_right);
    }
}

impl Drop for Tmux<'_> {
    fn drop(&mut self) {
        self.run(&["kill-server"]);
    }
}

/// Whether `screen` has a letter, a sign or an emoji that only [`TEXTS`] can have put there.
fn has_leftovers(screen: &str) -> bool {
    let texts = TEXTS.concat();
    screen.contains(|c: char| !c.is_ascii() && texts.contains(c))
}

#[test]
#[ignore = "needs tmux; run scripts/system-tests.sh"]
fn nothing_of_a_text_stays_behind_in_any_part_of_the_screen() {
    let site = Site::new();
    let bob = site.profile("bob");
    let task = bob.ok(&["task", "new", &TEXTS[..3].join(" ")]);
    for number in 0..30 {
        bob.ok(&["send", &format!("plain {number}")]);
    }
    bob.ok_with_input(&["send", "--lines"], TEXTS.join("\n").as_bytes());
    let tmux = Tmux::start(&site);
    tmux.wait_for_screen(|screen| TEXTS[..4].iter().all(|text| screen.contains(text)));

    // Another room, whose title is in the explorer and the bars, and a draft.
    tmux.press(&["Tab"]);
    tmux.wait_for_screen(|screen| screen.contains("made this task"));
    tmux.press(&[&TEXTS.join(" "), "typed"]);
    tmux.wait_for_screen(|screen| screen.contains("typed"));
    tmux.press(&["C-u"]);
    bob.ok(&["task", "set", &task, "--title", "renamed"]);
    tmux.press(&["Tab"]);
    tmux.wait_for_screen(|screen| screen.contains("plain 29") && screen.contains("○ renamed"));

    tmux.press(&["Home"]);
    tmux.wait_for_screen(|screen| screen.contains("plain 0") && !has_leftovers(screen));
}
