#!/usr/bin/env bash
# Makes docs/screenshot.svg again, from the real program in a tmux of its own.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

picture=${1:-docs/screenshot.svg}
scripts/install-packages.sh gawk tmux
taskchat=$(scripts/build.sh)
folder=$(mktemp -d)
export XDG_DATA_HOME=$folder XDG_CONFIG_HOME=$folder LC_ALL=C.UTF-8
unset NO_COLOR
tmux=(tmux -u -f /dev/null -S "$folder/tmux")

# The nodes write to their profiles as they stop, and hold their locks until they have.
clean_up() {
    "${tmux[@]}" kill-server 2>/dev/null || true
    for lock in "$folder"/taskchat/*/node.lock; do flock "$lock" true || true; done
    rm -rf "$folder"
}
trap clean_up EXIT

bob() { "$taskchat" -n bob "$@"; }
ana() { "$taskchat" -n ana "$@"; }
meet() { bob export | ana import - && ana export | bob import -; }
wait_for() {
    for _ in $(seq 200); do
        if "${tmux[@]}" capture-pane -p | grep -qF "$1"; then return; fi
        sleep 0.1
    done
    echo "error: the screen never showed \"$1\"" >&2
    return 1
}

{
    printf -- '- Release 2\n  - Fix the build\n  - [x] Update the docs\n  - Write the notes\n- Hire a designer\n' | bob task import -
    bob secret new | ana secret set
    ana join "$(bob invite "Release 2")"
    meet && meet
    room=(--room "Fix the build")
    bob task set "Fix the build" --status doing --assign ana --output binary
    bob task set "Write the notes" --assign me
    # shellcheck disable=SC2016 # The backticks are part of the message.
    asked=$(bob send "${room[@]}" 'the nightly fails in `cargo test`: https://ci.example/1234')
    meet
    guess=$(ana send "${room[@]}" --reply "$asked" "a flaky test, or the **new** linker?")
    ana send "${room[@]}" "by the way, lunch is at noon"
    ana send --room "Write the notes" "bob, mention the new search"
    fixed=$(ana send "${room[@]}" --reply "$guess" "it was the linker. Tests pass now")
    meet
    bob react "${room[@]}" "$fixed" +1
    bob read "${room[@]}"
} >/dev/null 2>&1

"${tmux[@]}" new-session -d -x 100 -y 22 -c "$folder" "$taskchat" -n bob -i in -o out
"${tmux[@]}" new-window -d -c "$folder" "$taskchat" -n ana -i out -o in
wait_for "online: ana"
"${tmux[@]}" send-keys "/go Fix the build" Enter Up "great, shipping it"
wait_for "> great, shipping it"
wait_for "┃"
"${tmux[@]}" capture-pane -p -e | gawk -v columns=100 -f scripts/screen-to-svg.awk >"$picture"
