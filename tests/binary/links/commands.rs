//! Adding, listing and ending the links of a running node.

use std::net::TcpListener;

use crate::harness::{Key, Site, wait_for};

#[test]
fn links_are_added_listed_and_ended_while_the_node_runs() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut screen = bob.terminal("");
    let _ana = ana.headless("");
    screen.enters("/listen 0.0.0.0:0").shows("--allow-anyone");
    screen.presses(Key::Ctrl('u')).enters("/listen 127.0.0.1:0");
    // The refusal above has the word "listening" too, so only the address shows that it is done.
    let links = wait_for(|| bob.json(&["links"]), |links| !links.is_empty());
    let address = links[0]["label"].as_str().unwrap().to_owned();
    screen.shows(&format!("{address} listening"));
    let number = ana.ok(&["connect", "--connect", &address]);
    wait_for(|| bob.ok(&["links"]), |links| links.contains("connected (ana), round trip"));
    // The page of links is drawn once, so the backlog must be empty by then.
    wait_for(|| bob.json(&["links"]), |links| links.iter().all(|link| link["synced"] == true));
    screen.shows("online: ana");
    screen.enters("/links").shows("backlog 0");
    ana.ok(&["disconnect", &number]);
    ana.refuses(&["disconnect", &number], 1, &["there is no link"]);
    screen.stops_showing("online: ana");
    screen.enters("/disconnect 1").shows("no link");
    wait_for(|| TcpListener::bind(&address).is_ok(), |is_free| *is_free);
}
