# shellcheck shell=bash
# Starting and stopping the nodes of launch-network.sh. Each function takes the network's folder,
# which holds NAME.command for each node, and then the names.

# Writes NAME.sh, which runs the node and keeps its process id in NAME.pid for as long as it lives.
write_starter() {
    local path=$1/$2
    {
        echo '#!/usr/bin/env bash'
        printf 'pid_file=%q\n' "$path.pid"
        cat <<'END'
trap 'rm -f "$pid_file"' EXIT
bash -c 'echo $$ >"$0"; exec "$@"' "$pid_file" \
END
        cat "$path.command"
        echo ' "$@"'
    } >"$path.sh"
    chmod +x "$path.sh"
}

start_headless() {
    local folder=$1 name starters=() index=0
    for name in "${@:2}"; do
        write_starter "$folder" "$name"
        bash "$folder/$name.sh" --headless >"$folder/$name.log" 2>&1 &
        starters+=($!)
    done
    for name in "${@:2}"; do
        until [[ -S $folder/$name/node.sock ]]; do
            kill -0 "${starters[index]}" 2>/dev/null || { cat "$folder/$name.log" >&2; return 1; }
            sleep 0.05
        done
        index=$((index + 1))
    done
}

# The tmux server is one of its own, so that ending it touches no other session.
start_in_tmux() {
    local folder=$1 name index=0 tmux=(tmux -u -S "$1/tmux")
    for name in "${@:2}"; do
        write_starter "$folder" "$name"
        if ((index == 0)); then
            "${tmux[@]}" new-session -d -x 200 -y 60 bash "$folder/$name.sh" \; set -g mouse on \; set -s escape-time 10
        elif ((index % 6 == 0)); then
            "${tmux[@]}" new-window bash "$folder/$name.sh"
        else
            "${tmux[@]}" split-window -h bash "$folder/$name.sh"
            ((index % 6 == 1)) || "${tmux[@]}" select-layout tiled
        fi
        index=$((index + 1))
    done
    if [[ -t 0 && -t 1 ]]; then
        # In the background, since a shell takes no signal while it waits for the foreground.
        TMUX='' "${tmux[@]}" attach <&0 &
        wait $! || true
    else
        printf 'Ready. To see the nodes: tmux -S %q attach\n' "$folder/tmux"
        wait_while "${tmux[@]}" has-session
    fi
}

# Fails if there is no way to open a window.
start_in_windows() {
    local folder=$1 name program opener=()
    if [[ $(uname) == Darwin ]]; then
        opener=(open -a Terminal)
    elif [[ -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]; then
        for program in xterm konsole alacritty gnome-terminal x-terminal-emulator; do
            if command -v "$program" >/dev/null; then opener=("$program" -e); fi
        done
    fi
    ((${#opener[@]})) || return 1
    for name in "${@:2}"; do
        write_starter "$folder" "$name"
        "${opener[@]}" "$folder/$name.sh" &
    done
}

print_commands() {
    local folder=$1 name
    echo "There is no tmux, and no way to open a window. Run each of these in a terminal:"
    for name in "${@:2}"; do
        echo "  $(cat "$folder/$name.command")"
    done
}

# wait_while COMMAND...
wait_while() {
    while "$@" 2>/dev/null; do sleep 0.5; done
}

# Asks the nodes to stop, and after five seconds makes them.
stop_nodes() {
    local folder=$1 tenths file is_any_left signal=TERM
    for ((tenths = 0; tenths <= 50; tenths++)); do
        ((tenths < 50)) || signal=KILL
        is_any_left=false
        for file in "$folder"/*.pid; do
            if kill -s "$signal" "$(cat "$file" 2>/dev/null)" 2>/dev/null; then is_any_left=true; fi
        done
        $is_any_left || break
        sleep 0.1
    done
    if [[ -S $folder/tmux ]]; then tmux -S "$folder/tmux" kill-server 2>/dev/null || true; fi
}
