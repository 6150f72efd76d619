#!/usr/bin/env bash
# Usage: scripts/sample-team.sh TASKCHAT
# Makes the profiles bob, ana, eve and dan under $XDG_DATA_HOME: a team with thirty tasks, and two
# days of talk that end on 4 March 2026 at 10:30. It needs libfaketime.
# shellcheck disable=SC2016 # The backticks are part of the messages.
set -euo pipefail

taskchat=$1
: "${XDG_DATA_HOME:?must name a folder for the profiles}"
libfaketime=$(echo /usr/lib/*/faketime/libfaketimeMT.so.1)
day=2026-03-03
time=09:00

# as NAME ARGUMENT...: runs taskchat on that profile, at $day and $time.
as() {
    LD_PRELOAD=$libfaketime FAKETIME="$day $time:00" DONT_FAKE_MONOTONIC=1 "$taskchat" -n "$@"
}
hand_on() { as "$1" export | as "$2" import - >/dev/null; }

# at TIME NAME ARGUMENT...: someone who has all that bob has does something, and bob gets it.
at() {
    time=$1
    shift
    [[ $1 == bob ]] || hand_on bob "$1"
    as "$@"
    [[ $1 == bob ]] || hand_on "$1" bob
}
# say TIME NAME ARGUMENT...: sends a message in $room, and prints its id.
say() { at "$1" "$2" send --room "$room" "${@:3}"; }
set_task() { as bob task set "$@"; }

as bob task import - <<'TASKS'
- Release 2
  - Fix the nightly build
  - [x] Update the docs
  - Write the notes
  - Sign the packages
  - [x] Freeze the API
  - Ship it
- Search
  - [x] Choose an index
  - Index old messages
  - Rank by recency
  - Highlight matches
- Website
  - New landing page
  - [x] Move to the new host
  - Renew the domain
  - Pricing table
- Operations
  - Rotate the backup keys
  - [x] Alert on a full disk
  - Test a restore
  - Upgrade the database
- Hiring
  - [x] Write the job ad
  - Review portfolios
  - Plan the trial day
- Support
  - Login loop on Safari
  - Export drops accents
  - [x] Answer the audit
TASKS

secret=$(as bob secret new)
minute=10
for name in ana eve dan; do
    time=09:$((minute++))
    as "$name" secret set <<<"$secret"
    for task in "Release 2" Search Website Operations Hiring Support; do
        as "$name" join "$(as bob invite "$task")"
    done
    time=09:$((minute++))
    hand_on bob "$name"
    hand_on "$name" bob
done

time=09:20
set_task "Release 2" --status doing --due 2026-03-13 --assign me
set_task "Fix the nightly build" --assign ana --due 2026-03-06 --label ci --output binary \
    --description "Red since the new linker came in. Nothing can be signed until it is green."
set_task "Sign the packages" --assign dan --input binary --from "Fix the nightly build"
set_task "Write the notes" --assign me --due 2026-03-04 --priority high
set_task "Ship it" --assign me --blocked-by "Write the notes" --blocked-by "Sign the packages"
set_task "Review portfolios" --assign me --due 2026-03-03
set_task "Test a restore" --assign me --due 2026-03-06 --repeat weekly
set_task "Pricing table" --snooze 2026-03-16
set_task "Rank by recency" "Highlight matches" --assign eve --priority low
set_task "Export drops accents" --assign ana --label bug --priority urgent
as bob channel new ops --open --description "Outages, deploys and the pager"
as bob view save bugs label:bug is:open
set_task "Index old messages" --status doing --assign eve
set_task "Renew the domain" --due 2026-03-02 --assign dan
set_task "Upgrade the database" --status blocked
set_task "Login loop on Safari" --status doing --assign eve --label bug

room=lobby
say 09:31 eve "morning! I'm on search all day, shout if you need me"
say 09:34 dan "the staging box gets a new disk at noon, expect ten minutes of silence"

room="Fix the nightly build"
say 16:02 ana "I can't get it to fail on my machine, so it must be the runner's image"
say 16:05 dan 'that was rebuilt on Monday. It has `mold` 2.40 now, and nothing else is new'
say 16:11 ana "good to know. I'll add some logging and let it run overnight"

day=2026-03-04
trace=$(
    echo 'still red, but now it says why:'
    echo '```'
    echo 'error: linking with `cc` failed: status 1'
    echo '  = note: undefined symbol: ZSTD_initCStream'
    for frame in $(seq 80); do echo "  >>> referenced by archive.rs:$((frame * 7))"; done
    echo '```'
)
failed=$(say 09:14 bob "$trace")
at 09:16 ana task set "$room" --status doing --label linker
guess=$(say 09:20 ana --reply "$failed" "a stale cache, or the new linker?")
say 09:21 eve "by the way, lunch is at noon"
patch=$(say 09:38 ana --reply "$guess" 'the linker wants its libraries last:
```diff
-flags = ["-lzstd", "archive.o"]
+flags = ["archive.o", "-lzstd"]
```')
passed=$(say 09:52 dan --reply "$patch" "that was it. Tests pass now")
at 09:53 eve react --room "$room" "$passed" +1
at 09:53 bob react --room "$room" "$passed" +1
for seen in lobby "Release 2" "$room"; do as bob read --room "$seen"; done

room="Write the notes"
say 10:05 ana "bob, don't forget to mention the new search"
room="Index old messages"
say 10:12 eve "a million messages take 40 seconds now, down from six minutes"
say 10:13 dan "nice! what did it?"
at 10:15 eve task "done" "Login loop on Safari"
at 10:17 dan task set "New landing page" --assign bob --due 2026-03-09
at 10:20 eve send --to bob "do you have ten minutes after lunch?"
for name in ana eve dan; do hand_on bob "$name"; done
