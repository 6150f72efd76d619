//! What `-h` prints: the subcommands in groups, on one small screen. `--help` has all the rest.

/// Each subcommand is in one of these.
pub const GROUPS: [(&str, &str); 10] = [
    ("Your day", "agenda inbox activity board stats view"),
    ("Tasks", "task channel"),
    ("Messages", "send log search react edit delete inspect read notify"),
    ("Members", "team invite join decline leave remove members"),
    ("People", "peers whois nick id block unblock ban unban"),
    ("Your node", "start stop status sync secret addresses profiles"),
    ("Links", "links connect reconnect disconnect leave-relay pair"),
    ("Data", "export import snapshot verify clock"),
    ("Scripts", "api"),
    ("Help", "help man completions"),
];

const START: &str = "\
A terminal chat in which every task is a room. It has no server and no account.

Usage: taskchat [-n NAME] [LINK]...    open the screen
       taskchat [-n NAME] COMMAND      do one thing, and exit
";

const END: &str = "  \
  -n NAME     the profile to use [default: the login name]
  LINK        -i IN -o OUT, --listen PORT, --connect HOST:PORT, --lan and more

`taskchat COMMAND -h` explains a command. `taskchat --help` lists every option.";

pub fn short_help() -> String {
    let mut text = format!("{START}\n");
    for (heading, names) in GROUPS {
        text += &format!("  {heading:11} {}\n", names.replace(' ', ", "));
    }
    format!("{text}\n{END}")
}
