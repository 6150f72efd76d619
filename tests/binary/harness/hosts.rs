//! Hosts, a switch and NATs in network namespaces of the test's own, which end with its processes.

use std::process::Command;

use super::process::Process;
use super::profile::Profile;
use super::site::Site;

/// `host NAME N` is 198.51.100.N on the switch. `behind_nat NAME N` is behind a router with that
/// address, called `NAME-nat`, which lets in only replies.
const SETUP: &str = r#"set -e; PATH=$PATH:/usr/sbin
mount -t tmpfs none /run
ip link add switch type bridge mcast_snooping 0; ip link set switch up
host() {
    ip netns add $1; ip link add $1 type veth peer wan netns $1; ip link set $1 master switch up
    ip -n $1 address add 198.51.100.$2/24 dev wan; ip -n $1 link set wan up; ip -n $1 link set lo up
    ip -n $1 route add default via 198.51.100.254
}
behind_nat() {
    host $1-nat $2; ip netns add $1; ip -n $1-nat link add lan type veth peer lan netns $1
    ip -n $1-nat address add 10.$2.0.1/24 dev lan; ip -n $1-nat link set lan up
    ip -n $1 address add 10.$2.0.2/24 dev lan; ip -n $1 link set lan up; ip -n $1 link set lo up
    ip -n $1 route add default via 10.$2.0.1
    ip netns exec $1-nat sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward'
    ip netns exec $1-nat nft 'table ip router {
        chain nat { type nat hook postrouting priority 100; oifname wan masquerade; }
        chain input { type filter hook input priority 0; policy drop; }
        chain forward { type filter hook forward priority 0; iifname wan ct state new drop; }
    }'
}
"#;

pub struct Hosts<'a> {
    site: &'a Site,
    /// The process that keeps the namespaces alive.
    holder: Process,
}

impl<'a> Hosts<'a> {
    /// `script` calls the functions of [`SETUP`].
    pub fn new(site: &'a Site, script: &str) -> Self {
        let script = format!("{SETUP}{script}\necho ready; exec sleep 600");
        let mut unshare = site.command("unshare");
        unshare.args(["--map-root-user", "--net", "--mount", "sh", "-c", &script]);
        let holder = Process::start(&mut unshare);
        holder.wait_for_log("ready");
        Self { site, holder }
    }

    /// A command that runs `program` on `host`.
    pub fn command(&self, host: &str, program: &str) -> Command {
        let mut command = self.site.command("nsenter");
        command.args(["--target", &self.holder.id().to_string()]);
        command.args(["--user", "--net", "--mount", "--wd", "--preserve-credentials"]);
        command.args(["ip", "netns", "exec", host, program]);
        command
    }

    /// Starts `profile`'s node on the host of the same name.
    pub fn headless(&self, profile: &Profile<'_>, links: &str) -> Process {
        let words = profile.command_line();
        let mut command = self.command(profile.name(), words[0]);
        command.args(&words[1..]).arg("--headless").args(links.split_whitespace());
        let node = Process::start(&mut command);
        node.wait_for_log("running with no screen");
        node
    }
}
