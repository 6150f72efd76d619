//! Named pipes carried between machines by netcat, as `docs/links.md` shows.

use std::fs;

use crate::harness::{Process, Site, free_port, wait_for};

/// The two halves of the recipe for one kind of netcat, kept to loopback.
struct Recipe {
    listen: &'static str,
    connect: &'static str,
}

const RECIPES: [Recipe; 4] = [
    Recipe { listen: "nc.openbsd -l 127.0.0.1 PORT", connect: "nc.openbsd 127.0.0.1 PORT" },
    Recipe {
        listen: "nc.traditional -l -s 127.0.0.1 -p PORT",
        connect: "nc.traditional 127.0.0.1 PORT",
    },
    Recipe { listen: "ncat -l 127.0.0.1 PORT", connect: "ncat 127.0.0.1 PORT" },
    Recipe {
        listen: "socat - TCP-LISTEN:PORT,bind=127.0.0.1,reuseaddr",
        connect: "socat - TCP:127.0.0.1:PORT",
    },
];

fn start_netcat(site: &Site, command: &str, port: &str) -> Process {
    site.shell(&format!("cat out | {} > in", command.replace("PORT", port)))
}

fn site_with_pipes() -> Site {
    let site = Site::new();
    site.make_pipe("in");
    site.make_pipe("out");
    site
}

/// Reads the kernel's table of sockets. Connecting would use up netcat's only connection.
fn wait_for_listener(port: u16) {
    // The table's way of writing "127.0.0.1:port, no peer, listening".
    let socket = format!("0100007F:{port:04X} 00000000:0000 0A");
    wait_for(|| fs::read_to_string("/proc/net/tcp").unwrap(), |sockets| sockets.contains(&socket));
}

#[test]
#[ignore = "needs netcat; run scripts/system-tests.sh"]
fn the_recipe_works_with_each_netcat_and_a_disconnect_is_noticed() {
    for recipe in RECIPES {
        let bobs_site = site_with_pipes();
        let anas_site = site_with_pipes();
        let mut bob = bobs_site.profile("bob").terminal("-i in -o out");
        let mut ana = anas_site.profile("ana").terminal("-i in -o out");
        for round in ["first", "second"] {
            bob.enters(&format!("{round} from bob"));
            let port = free_port();
            let _listener = start_netcat(&bobs_site, recipe.listen, &port.to_string());
            wait_for_listener(port);
            let connection = start_netcat(&anas_site, recipe.connect, &port.to_string());
            ana.shows(&format!("{round} from bob"));
            ana.enters(&format!("{round} from ana"));
            bob.shows(&format!("{round} from ana"));
            bob.shows("online: ana");

            drop(connection);
            bob.stops_showing("online: ");
            ana.stops_showing("online: ");
        }
    }
}

#[test]
#[ignore = "needs netcat; run scripts/system-tests.sh"]
fn pipes_through_each_netcat_connect_to_a_listening_node() {
    for recipe in RECIPES {
        let site = site_with_pipes();
        let [bob, ana] = site.profiles(["bob", "ana"]);
        bob.ok(&["send", "from the port"]);
        ana.ok(&["send", "from the pipes"]);
        let bobs_node = bob.headless("--listen 127.0.0.1:0");
        let _anas_node = ana.headless("-i in -o out");
        let _netcat = start_netcat(&site, recipe.connect, &bobs_node.port());
        for profile in [&bob, &ana] {
            profile.wait_for_texts(&["from the port", "from the pipes"]);
        }
    }
}
