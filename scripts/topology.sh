# shellcheck shell=bash
# Who is linked to whom, as taskchat's flags. Nodes are numbered from 0. For launch-network.sh.

# node_name NODE
node_name() {
    case $1 in
        0) echo bob ;;
        1) echo ana ;;
        *) echo "node$(($1 + 1))" ;;
    esac
}

# are_linked TOPOLOGY COUNT LOWER HIGHER
are_linked() {
    case $1 in
        ring) (($4 - $3 == 1 || $4 - $3 == $2 - 1)) ;;
        line) (($4 - $3 == 1)) ;;
        star) (($3 == 0)) ;;
        mesh) true ;;
    esac
}

# pipes_links TOPOLOGY COUNT NODE FOLDER
pipes_links() {
    local topology=$1 count=$2 node=$3 folder=$4 other
    if [[ $topology == ring ]]; then
        printf ' -i %q -o %q' "$folder/to$((node + 1))" "$folder/to$(((node + 1) % count + 1))"
        return
    fi
    for ((other = 0; other < count; other++)); do
        if ((other != node)) && are_linked "$topology" "$count" $((other < node ? other : node)) $((other < node ? node : other)); then
            printf ' -i %q -o %q' "$folder/$((other + 1))to$((node + 1))" "$folder/$((node + 1))to$((other + 1))"
        fi
    done
}

# tcp_links TOPOLOGY COUNT NODE FOLDER PORT...: of two linked nodes, the higher connects.
tcp_links() {
    local topology=$1 count=$2 node=$3 ports=("${@:5}") other
    printf ' --listen 127.0.0.1:%s' "${ports[node]}"
    for ((other = 0; other < node; other++)); do
        if are_linked "$topology" "$count" "$other" "$node"; then
            printf ' --connect 127.0.0.1:%s' "${ports[other]}"
        fi
    done
}

# free_ports TASKCHAT FOLDER COUNT: a node asks the system for that many, and gives them back.
free_ports() {
    local taskchat=$1 log=$2/ports.log count=$3 flags=() probe
    while ((${#flags[@]} < count)); do flags+=(--listen=127.0.0.1:0); done
    : >"$log"
    "$taskchat" --headless --data-dir "$2/ports" "${flags[@]}" >>"$log" 2>&1 &
    probe=$!
    until (($(grep -c ' listening$' "$log") == count)); do
        kill -0 "$probe" 2>/dev/null || { cat "$log" >&2; return 1; }
        sleep 0.05
    done
    kill "$probe"
    wait "$probe"
    sed -n 's/.*:\([0-9]*\) listening$/\1/p' "$log" | tr '\n' ' '
}
