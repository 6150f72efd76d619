#!/usr/bin/env bash
# Builds taskchat and starts a network of nodes on throw-away profiles. Runs on bash 3.2.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=scripts/topology.sh
source "$root/scripts/topology.sh"
# shellcheck source=scripts/start-nodes.sh
source "$root/scripts/start-nodes.sh"

usage() {
    cat <<'END'
Usage: ./launch-network.sh [N] [--topology ring|line|star|mesh] [--tcp] [--headless] [--release]

Starts N nodes (2 by default, at most 256) in tmux panes. Without tmux it opens terminal
windows, or prints the commands. On exit it stops them and removes their profiles.

  --topology   how they are linked (ring by default; a ring of pipes is one-way)
  --tcp        link them over TCP on loopback, and not by named pipes
  --headless   run them with no screen, until Ctrl+C
  --release    run the optimised build, which takes several times as long to compile
END
}

refuse() {
    echo "error: $1" >&2
    usage >&2
    exit 2
}

count=2 topology=ring transport=pipes is_headless=false cargo_profile=dev
while (($#)); do
    case $1 in
        --topology) (($# > 1)) || refuse "--topology needs a value"; topology=$2; shift ;;
        --topology=*) topology=${1#*=} ;;
        --tcp) transport=tcp ;;
        --headless) is_headless=true ;;
        --release) cargo_profile=release ;;
        -h | --help) usage; exit ;;
        -?*) refuse "there is no option $1" ;;
        *) count=$1 ;;
    esac
    shift
done
if [[ ! $count =~ ^[1-9][0-9]{0,2}$ ]] || ((count > 256)); then
    refuse "N must be a number from 1 to 256, not \"$count\""
fi
[[ $topology =~ ^(ring|line|star|mesh)$ ]] || refuse "there is no topology \"$topology\""

taskchat=$("$root/scripts/build.sh" --profile "$cargo_profile")

folder=$(mktemp -d "${TMPDIR:-/tmp}/taskchat.XXXXXX")
folder=$(cd "$folder" && pwd)
trap 'trap "" HUP INT TERM; stop_nodes "$folder"; rm -rf "$folder"' EXIT
trap 'exit 0' HUP INT TERM

ports=()
if [[ $transport == tcp ]]; then
    read -r -a ports <<<"$(free_ports "$taskchat" "$folder" "$count")"
fi
names=()
for ((node = 0; node < count; node++)); do
    name=$(node_name "$node")
    names+=("$name")
    {
        printf '%q -n %s --data-dir %q' "$taskchat" "$name" "$folder/$name"
        "${transport}_links" "$topology" "$count" "$node" "$folder" ${ports[@]+"${ports[@]}"}
    } >"$folder/$name.command"
done

if $is_headless; then
    start_headless "$folder" "${names[@]}"
    echo "Ready: ${names[*]}. Their profiles and logs are in $folder. Try:"
    printf '  %q --data-dir %q send hello\n' "$taskchat" "$folder/bob"
    printf '  %q --data-dir %q log\n' "$taskchat" "$folder/$name"
    echo "Ctrl+C stops them and removes the profiles."
    wait
elif command -v tmux >/dev/null; then
    start_in_tmux "$folder" "${names[@]}"
else
    start_in_windows "$folder" "${names[@]}" || print_commands "$folder" "${names[@]}"
    echo "Ctrl+C here removes the profiles."
    wait_while true
fi
