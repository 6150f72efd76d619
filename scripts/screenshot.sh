#!/usr/bin/env bash
# Usage: scripts/screenshot.sh [FOLDER]
# Makes the pictures in docs/pictures again, from the real program in a tmux of its own.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

pictures=${1:-docs/pictures}
scripts/install-packages.sh gawk libfaketime tmux
taskchat=$(scripts/build.sh)
folder=$(mktemp -d)
export XDG_DATA_HOME=$folder XDG_CONFIG_HOME=$folder LC_ALL=C.UTF-8 TZ=UTC
unset NO_COLOR
tmux=(tmux -u -f /dev/null -S "$folder/tmux")
clock=(env "LD_PRELOAD=$(echo /usr/lib/*/faketime/libfaketimeMT.so.1)"
    "FAKETIME=@2026-03-04 10:30:00" DONT_FAKE_MONOTONIC=1)

# The nodes write to their profiles as they stop, and hold their locks until they have.
clean_up() {
    "${tmux[@]}" kill-server 2>/dev/null || true
    "$taskchat" -n bob stop >/dev/null 2>&1 || true
    for lock in "$folder"/taskchat/*/node.lock; do flock "$lock" true || true; done
    rm -rf "$folder"
}
trap clean_up EXIT

wait_for() {
    for _ in $(seq 300); do
        if "${tmux[@]}" capture-pane -p | grep -qF "$1"; then return; fi
        sleep 0.1
    done
    echo "error: the screen never showed \"$1\"" >&2
    return 1
}

# press TEXT KEY...: presses the keys, and waits for the text.
press() {
    "${tmux[@]}" send-keys "${@:2}"
    wait_for "$1"
}

# take NAME: writes NAME-dark.svg and NAME-light.svg.
take() {
    "${tmux[@]}" capture-pane -p -e -N >"$folder/screen"
    columns=$("${tmux[@]}" display-message -p '#{pane_width}')
    for theme in dark light; do
        gawk -v columns="$columns" -v theme="$theme" -f scripts/screen-to-svg.awk "$folder/screen" \
            >"$pictures/$1-$theme.svg"
    done
}

mkdir -p "$pictures" "$folder/taskchat"
printf '[notifications]\ndesktop = false\n' >"$folder/taskchat/config.toml"
if ! scripts/sample-team.sh "$taskchat" >"$folder/log" 2>&1; then
    tail "$folder/log" >&2
    exit 1
fi
"${clock[@]}" "$taskchat" -n bob start >/dev/null 2>"$folder/log" \
    --exec "$(printf '%q -n ana --stdio' "$taskchat")" --exec "$(printf '%q -n dan --stdio' "$taskchat")"

"${tmux[@]}" new-session -d -x 144 -y 36 "${clock[@]}" "$taskchat" -n bob
wait_for "2 online"
press "Tests pass now" "/go nightly" Enter
press "> great, shipping it" Up "great, shipping it"
wait_for "owner"
take wide

"${tmux[@]}" resize-window -x 80 -y 24
press "type a message" C-u Escape
take narrow
press "Set the status" C-x
take menu

press "type a message" Escape
press "urgency" M-t
take agenda
press "Board" M-k
wait_for "doing"
take board
