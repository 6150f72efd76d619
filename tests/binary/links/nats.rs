//! Real NATS servers, on loopback.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::thread;

use nix::sys::signal::Signal;

use crate::harness::{Process, Profile, Site, free_port, share_a_secret, wait_for};

fn write_settings(site: &Site, port: u16, settings: &str) -> PathBuf {
    let file = site.path(&format!("{port}.conf"));
    fs::write(&file, format!("listen: 127.0.0.1:{port}\n{settings}")).unwrap();
    file
}

fn start_server(site: &Site, port: u16, settings: &str) -> Process {
    let file = write_settings(site, port, settings);
    let server = Process::start(site.command("/usr/sbin/nats-server").arg("--config").arg(file));
    server.wait_for_log("Server is ready");
    server
}

fn urls(ports: [u16; 3]) -> String {
    ports.map(|port| format!("nats://127.0.0.1:{port}")).join(",")
}

/// Starts three servers that route to each other, and take clients on `ports`.
fn start_cluster(site: &Site, ports: [u16; 3]) -> [Process; 3] {
    let route_ports = [free_port(), free_port(), free_port()];
    let routes = urls(route_ports);
    [0, 1, 2].map(|index| {
        let listen = format!("127.0.0.1:{}", route_ports[index]);
        let settings = format!("cluster {{ name: test, listen: {listen}, routes: [{routes}] }}");
        start_server(site, ports[index], &settings)
    })
}

#[test]
#[ignore = "needs nats-server; run scripts/system-tests.sh"]
fn thirty_nodes_on_a_cluster_end_with_one_view_though_a_server_is_killed_while_they_write() {
    let site = Site::new();
    let ports = [free_port(), free_port(), free_port()];
    let [doomed, _second, _third] = start_cluster(&site, ports);
    let profiles: Vec<_> = (0..30).map(|number| site.profile(&format!("n{number}"))).collect();
    share_a_secret(&profiles.iter().collect::<Vec<_>>());
    let link = format!("--nats {}", urls(ports));
    let nodes: Vec<_> = profiles.iter().map(|profile| profile.headless(&link)).collect();
    wait_for(|| profiles[0].json(&["links"])[0]["members"].clone(), |members| *members == 29);

    thread::scope(|scope| {
        for profile in &profiles {
            scope.spawn(move || {
                for number in 0..5 {
                    profile.ok(&["send", &number.to_string()]);
                }
            });
        }
        wait_for(|| profiles[0].texts(&[]).len(), |count| *count >= 10);
        drop(doomed);
    });

    let mut views = Vec::new();
    for profile in &profiles {
        // Each node has written its name and five texts.
        views.push(wait_for(|| profile.json(&["log"]), |log| log.len() == 30 * 6));
    }
    assert!(views.iter().all(|view| *view == views[0]));
    let has_moved = |node: &Process| {
        node.log().split_once(" connected").is_some_and(|(_, later)| later.contains(" connecting"))
    };
    assert!(nodes.iter().any(has_moved), "nobody has changed servers");
}

#[test]
#[ignore = "needs nats-server; run scripts/system-tests.sh"]
fn the_broker_sees_only_sealed_lines_in_pieces_that_fit_and_a_newcomer_gets_a_long_history() {
    let site = Site::new();
    let port = free_port();
    let _server = start_server(&site, port, "max_payload: 2000");
    let mut spy = TcpStream::connect(("127.0.0.1", port)).unwrap();
    spy.write_all(b"CONNECT {\"verbose\":false}\r\nSUB > 1\r\n").unwrap();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    share_a_secret(&[&bob, &ana]);
    let mut texts: Vec<_> = (0..5000).map(|number| format!("plain {number}")).collect();
    bob.ok_with_input(&["send", "--lines"], texts.join("\n").as_bytes());
    let link = format!("--nats 127.0.0.1:{port}");
    let _nodes = [bob.headless(&link), ana.headless(&link)];
    let mut seen = vec![0; 100_000];
    spy.read_exact(&mut seen).unwrap();
    drop(spy);
    let seen = String::from_utf8(seen).unwrap();
    assert!(seen.contains(r#""kind":"sealed""#));
    assert!(!seen.contains("plain "));
    assert!(!seen.contains(&bob.ok(&["id"])));
    texts.push("long ".repeat(12_000));
    bob.ok(&["send", &texts[5000]]);
    wait_for(|| ana.texts(&["--tail", "1"]), |last| *last == texts[5000..]);
    assert!(ana.texts(&[]) == texts);
}

#[test]
#[ignore = "needs nats-server and openssl; run scripts/system-tests.sh"]
fn tls_and_a_password_work_and_a_wrong_one_is_named_but_never_shown() {
    let site = Site::new();
    let port = free_port();
    let certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
    let mut made = site.shell(&format!(
        "{certify} -subj /CN=ca -keyout ca.key -out ca.pem &&
         {certify} -subj /CN=nats -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    ));
    assert!(made.wait().success(), "{}", made.log());
    let _server = start_server(
        &site,
        port,
        "tls { cert_file: cert.pem, key_file: key.pem }
         authorization { user: team, password: \"p@ss\" }",
    );
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    share_a_secret(&[&bob, &ana, &eve]);
    let start = |profile: &Profile<'_>, login: &str| {
        let mut command =
            profile.command(&["--headless", "--nats", &format!("tls://{login}127.0.0.1:{port}")]);
        Process::start(command.envs([
            ("NATS_CA", "ca.pem"),
            ("NATS_USER", "team"),
            ("NATS_PASSWORD", "p@ss"),
        ]))
    };
    bob.ok(&["send", "over TLS"]);
    let [_bob, _ana, eves_node] =
        [start(&bob, "team:p%40ss@"), start(&ana, ""), start(&eve, "team:guess@")];
    ana.wait_for_texts(&["over TLS"]);
    assert!(!eves_node.wait_for_log("authorization violation").contains("guess"));
    eve.refuses(
        &["connect", "--nats", "http://team:guess@127.0.0.1"],
        1,
        &["not the URL of a NATS server"],
    );
    fs::write(site.path("bad.toml"), "[links]\nnats = [\"http://127.0.0.1\"]").unwrap();
    eve.refuses(&["--config", "bad.toml", "id"], 1, &["line 2", "not the URL of a NATS server"]);
}

#[test]
#[ignore = "needs nats-server; run scripts/system-tests.sh"]
fn what_a_server_refuses_is_shown_for_just_as_long_and_works_once_it_is_allowed() {
    let site = Site::new();
    let port = free_port();
    let denying = |action: &str| {
        format!(
            "authorization {{ users: [
                 {{ user: bob, password: pass, permissions: {{ {action} }} }},
                 {{ user: ana, password: pass }},
             ] }}"
        )
    };
    let server = start_server(&site, port, &denying("subscribe: { deny: '>' }"));
    let reload = |action: &str| {
        write_settings(&site, port, &denying(action));
        server.signal(Signal::SIGHUP);
    };
    let [bob, ana] = site.profiles(["bob", "ana"]);
    share_a_secret(&[&bob, &ana]);
    let _nodes = [
        bob.headless(&format!("--nats nats://bob:pass@127.0.0.1:{port}")),
        ana.headless(&format!("--nats nats://ana:pass@127.0.0.1:{port}")),
    ];
    let bobs_link_shows =
        |words: &str| wait_for(|| bob.ok(&["links"]), |link| link.contains(words));
    bobs_link_shows("waiting (nats: Permissions Violation for Subscription");
    ana.ok(&["send", "unheard"]);

    reload("publish: { deny: '>' }");
    wait_for(|| server.log(), |log| log.contains("Reloaded server configuration"));
    bob.ok(&["send", "unsaid"]);
    bobs_link_shows("Permissions Violation for Publish");

    reload("publish: { allow: '>' }");
    for profile in [&bob, &ana] {
        wait_for(|| profile.texts(&[]).len(), |count| *count == 2);
    }
    bobs_link_shows("connected (1 more on it)");

    reload("subscribe: { deny: '>' }");
    bobs_link_shows("waiting (nats: Permissions Violation for Subscription");
}
