//! The configuration file.

use crate::harness::{Key, Site, TASKCHAT};

#[test]
fn the_configuration_gives_a_name_links_colours_and_keys_and_a_mistake_names_its_line() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mistakes = [
        ("name = \"bob\"\nmuose = false", "line 2: unknown field `muose`"),
        ("\n[keys]\nf7 = \"search\"\n\"ctrl+foo\" = \"quit\"", "line 4: there is no key"),
        ("[keys]\nf7 = \"fly\"", "line 2: there is no action"),
        ("[theme]\n\ngood = \"shiny\"", "line 3: there is no colour"),
        ("[links]\nconnect = [\"nowhere\"]", "line 2: a host and a port"),
        ("name = bob", "line 1"),
    ];
    for (text, words) in mistakes {
        site.write_config(text);
        bob.refuses(&["id"], 1, &["config.toml", words]);
    }
    site.write_config(b"\nname = \"Zo\xEB\"");
    bob.refuses(&["id"], 1, &["config.toml", "line 2", "save it as UTF-8"]);

    // It begins as Windows writes it, with a byte-order mark and CRLF.
    site.write_config(concat!(
        "\u{feff}name = \"bob\"\r\n",
        "[links]\npipes = [{ input = \"in\", output = \"out\" }]\n",
        "[theme]\npending = \"blue\"\n",
        "[keys]\nF7 = \"help\"\nf1 = \"none\""
    ));
    let without_a_name = site.command(TASKCHAT).arg("id").output().unwrap();
    assert_eq!(String::from_utf8(without_a_name.stdout).unwrap(), bob.ok(&["id"]) + "\n");
    let mut screen = bob.terminal("");
    screen.shows("F7 help");
    assert_eq!(screen.colour_of("in→out waiting"), vt100::Color::Idx(4));
    screen.presses(Key::F(1)).presses(Key::F(7)).shows("taskchat help");
    site.profile("ana").terminal("").shows("no link");
}
