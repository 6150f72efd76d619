//! The hints that name a command, each in the words of the shell and of the terminal client.
//!
//! A [`Failure`](super::Failure) always has the words for the shell, since the node that makes it
//! does not know where it will be shown. The terminal client looks the other words up here.

pub struct Hint {
    shell: &'static str,
    screen: &'static str,
}

impl From<Hint> for String {
    fn from(hint: Hint) -> Self {
        hint.shell.to_owned()
    }
}

pub const LIST_PEERS: Hint = Hint {
    shell: "`taskchat peers` shows who is known",
    screen: "/peers shows who is known, and /invite alone makes a code for someone new",
};
pub const LIST_TASKS: Hint =
    Hint { shell: "`taskchat task list` shows the tasks", screen: "Tab opens the next room" };
pub const LIST_LINKS: Hint = Hint {
    shell: "`taskchat links` lists them with their numbers",
    screen: "/links lists them with their numbers",
};
pub const ACCEPT: Hint = Hint {
    shell: "`taskchat join` accepts the invitation",
    screen: "/accept accepts the invitation",
};
pub const NAME_THE_ROOM: Hint = Hint {
    shell: "refs stay within one room, which --room names",
    screen: "refs stay within one room",
};
pub const START_NODE: Hint =
    Hint { shell: "`taskchat start` starts it in the background", screen: "/start starts it" };
pub const MAKE_SECRET: Hint =
    Hint { shell: "`taskchat secret new` makes one", screen: "/team makes one" };
pub const SHARE_SECRET: Hint = Hint {
    shell: "make one with `taskchat secret new`, and give it to each node with `taskchat secret set`",
    screen: "/team makes one, and a code that gives it to others",
};
pub const CLOSE_NETWORK: Hint = Hint {
    shell: "close the network with `taskchat secret new`, or add --allow-anyone if you mean that",
    screen: "close the network with /team, or add --allow-anyone if you mean that",
};
pub const MERGE: Hint = Hint {
    shell: "add --merge if you mean that, or use a new profile with another -n",
    screen: "/team, /join and /secret take --merge, if you mean that",
};
pub const OPEN_ROOM: Hint = Hint {
    shell: "only a private task has members; `taskchat team` makes a code for the whole network",
    screen: "only a private task has members; /invite alone makes a code for someone new",
};

pub const LIST_VIEWS: Hint = Hint {
    shell: "`taskchat view list` shows the saved views",
    screen: "/view alone lists the saved views",
};
pub const LIST_INBOX: Hint = Hint {
    shell: "`taskchat inbox` shows the items with their ids",
    screen: "it may have gone by itself",
};

const ALL: [Hint; 13] = [
    LIST_VIEWS,
    LIST_INBOX,
    LIST_PEERS,
    LIST_TASKS,
    LIST_LINKS,
    ACCEPT,
    NAME_THE_ROOM,
    START_NODE,
    MAKE_SECRET,
    SHARE_SECRET,
    CLOSE_NETWORK,
    MERGE,
    OPEN_ROOM,
];

/// `text` with each of these hints in the words of the terminal client.
pub fn for_screen(text: &str) -> String {
    ALL.iter().fold(text.to_owned(), |text, hint| text.replace(hint.shell, hint.screen))
}
