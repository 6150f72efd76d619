#!/bin/sh
# Runs a build, posts its result to a task, and ends as the build did.
# Usage: post-build.sh PROFILE TASK COMMAND...
set -u
if [ $# -lt 3 ]; then
    echo "usage: $0 PROFILE TASK COMMAND..." >&2
    exit 2
fi
profile=$1
task=$2
shift 2

# A log can be cut inside a character, or be no text at all, so this drops what is not text.
end_of_log() {
    tail -n 20 "$log" | tail -c 4000 | tr -d '\000' | iconv -c -f UTF-8 -t UTF-8
}

log=$(mktemp)
trap 'rm -f "$log"' EXIT
"$@" >"$log" 2>&1
result=$?
cat "$log"

if [ "$result" -eq 0 ]; then
    taskchat -n "$profile" send --room "$task" -- "passed: $*"
else
    {
        echo "failed with status $result: $*"
        end_of_log
    } | taskchat -n "$profile" send --room "$task" -
    taskchat -n "$profile" task set "$task" --status blocked
fi >/dev/null
exit "$result"
