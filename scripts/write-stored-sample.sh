#!/usr/bin/env bash
# Usage: scripts/write-stored-sample.sh tests/stored/SCHEMA_VERSION
# Writes a profile and its export, with every type of entry, and what this version shows of them.
# Add one for each new version of the schema. One that has been released is never written again.
set -euo pipefail

mkdir "$1"
sample=$(cd "$1" && pwd)
cd "$(dirname "${BASH_SOURCE[0]}")/.."
taskchat=$(scripts/build.sh)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

as() { "$taskchat" --config /dev/null -n "${1%2}" --data-dir "$folder/$1" "${@:2}"; }
hand() { as "$1" export | as "$2" import -; }
meet() { hand ana bob; hand eve bob; hand bob ana; hand bob eve; }

{
    as bob secret new
    as bob task new Open --open
    as bob task new Private
    as bob task new Below --parent Private
    as bob task new Moved
    as bob task move Moved Private --yes
    as bob task set Below --output binary=1.0
    as bob task set Private --title Project --description "why, and how" --status doing --assign me \
        --due 2030-01-02 --label ui --input binary --from Below
    echo '[{"id":1,"name":"Imported","type":"task","chat":[{"data":"of old","username":"ana"}]}]' |
        as bob task import - --parent Open
    as ana id
    as eve id
    meet
    as bob invite Project ana
    as eve join "$(as bob invite Project)"
    meet
    as ana join Project
    meet
    question=$(as ana send --room Project "a question, 界é👩‍💻")
    as ana send --to bob "just for you"
    meet
    answer=$(as bob send --room Project --reply "$question" --ref see="$question" "an anser")
    as bob edit --room Project "$answer" "an answer"
    as bob react --room Project "$question" 👍
    as bob delete "$(as bob send regretted)"
    as bob task new --parent Project --from "$question"
    as bob remove Project eve
    meet
    as ana leave Below
    cp -R "$folder/ana" "$folder/ana2"
    as ana send "one branch"
    as ana2 send "the other"
    hand ana2 bob
    meet
    refs=()
    for number in {1..63}; do refs+=(--ref "r$number=bob#0"); done
    as bob send "${refs[@]}" "so many refs that a merge comes first"
    as bob whois ana --verify
    as bob search question
} >/dev/null

as bob export >"$sample/export.jsonl"
while read -r -a command; do
    echo "\$ ${command[*]}"
    as bob "${command[@]}" --json
done >"$sample/shown.txt" <<'END'
log
log --room Open
log --room Imported
log --room Project
log --room Below
log --room Moved
log --with ana
task list
members Project
search answer
END
mkdir "$sample/profile"
cp "$folder"/bob/{identity.key,network.secret,store.db} "$sample/profile"
echo '{"room":"lobby","drafts":{"lobby":"half a thought"},"muted":["lobby"]}' >"$sample/profile/terminal.json"
