//! What holds for any file: nothing is dropped in silence, and an export reads back whole.
//!
//! The files are made of lines that are picked at random, in which each `@` becomes a word that no
//! other place has. So each word can be looked for in the result.

use fastrand::Rng;
use jiff::tz::TimeZone;
use serde_json::json;

use super::plans::{description, outline, plan, try_plan};
use crate::api::{EntryId, Task, TaskTree};
use crate::formats::{ImportPlan, export};

const MARGINS: [&str; 12] = ["", "", "", "", " ", "  ", "  ", "    ", "\t", "> ", ">   ", "> > "];
#[rustfmt::skip]
const MARKDOWN_LINES: &[&str] = &[
    "", "", "", "@ @", "@  ", "@\\", "- @", "- @", "- [ ] @", "* [x] @", "1. [/] @", "- [ ]", "-",
    "- [?] @", "- ~~@~~ 📅 2027-03-04 @", "- - @", "- > @", "- # @", "- ```@", "- @ <!-- @ -->",
    "- @ <!-- taskchat {\"@\":1} -->", "- @ <!-- taskchat {\"labels\":[\"@\"]} -->",
    "# @", "### @ ###", "#@", "===", "---", "* * *", "@: @", "```", "```@", "~~~", "@ ```",
    "<!--", "<!-- @", "@ -->", "--> @", "<!-- @ --> @", "<div class=\"@\">", "</div>", "<b>@</b>",
    "<?@ ?>", "<![CDATA[@]]>", "<script>@", "| @ | @ |", "|---|---|", "@ | @", "> @", "> [!@] @",
    "> - [ ] @", "> ```@", "> # @", "[@](@ \"@\")", "![@](@)", "[![@](@)](@)", "<http://@>", "[@",
    "@](@)", "[@][one]", "- [@][two] @", "[one]", "[one]: @", "[two]: <@> '@'", "[two]:", "[@]: @",
    "- @[^1]", "[^1]: @ [one]", "[^@]: @", "`@", "*@", "**@** _@_", "&amp;@", "$$@$$", "[[@|@]]",
];
#[rustfmt::skip]
const NODE_FIELDS: &[&str] = &[
    r#""@": "@""#, r#""users": ["@", {"@": 1}]"#, r#""type": "@""#, r#""name": "@""#,
    r#""chat": [{"data": "@"}, {"content": "@", "data": "@"}]"#,
    r#""chat": [{"data": {"@": "@"}, "type": "@", "@": 1}]"#,
    r#""chat": [{"data": "", "username": "@"}, {"username": "@", "data": "@"}]"#,
    r#""room": {"@": [{"data": "@", "meta": {"date": "@", "@": true}}]}"#,
    r#""room": {"bob": [{"data": "@", "meta": "@", "refs": {"prev": "@", "@": "bob-1"}}, {}]}"#,
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Replaces each `@` by a word of its own, and gives each word with its line.
fn with_unique_words(template: &str) -> (String, Vec<(usize, String)>) {
    let mut text = String::new();
    let mut words = Vec::new();
    let mut line = 1;
    for c in template.chars() {
        line += usize::from(c == '\n');
        if c == '@' {
            let word = format!("w{}x", words.len());
            text += &word;
            words.push((line, word));
        } else {
            text.push(c);
        }
    }
    (text, words)
}

#[track_caller]
fn assert_kept_or_told(text: &str, words: &[(usize, String)], plan: &ImportPlan) {
    let kept = format!("{:?}", plan.drafts);
    for (line, word) in words {
        let is_told = plan.notes.iter().any(|note| (note.line..=note.last_line).contains(line));
        assert!(is_told || kept.contains(word), "{word} is lost from\n{text}\n{plan:#?}");
    }
}

#[test]
fn every_word_of_a_checklist_is_in_a_task_or_on_a_line_with_a_note() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let mut template = "- first\n".to_owned();
        for _ in 0..rng.usize(1..14) {
            template.extend([pick(&mut rng, &MARGINS), pick(&mut rng, MARKDOWN_LINES), "\n"]);
        }
        let (text, words) = with_unique_words(&template);
        let plan = try_plan(&text, rng.bool()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_kept_or_told(&text, &words, &plan);
    }
}

#[test]
fn every_word_of_a_json_file_is_in_a_task_or_on_a_line_with_a_note() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let mut template = r#"[{"id": 0, "name": "top"}"#.to_owned();
        for id in 1..rng.usize(2..5) {
            let name = pick(&mut rng, &["@", "@", ""]);
            let kind = pick(&mut rng, &["task", "io"]);
            template += &format!(",\n{{\"id\": {id}, \"hub\": [0], \"type\": \"{kind}\"");
            template += &format!(",\n\"name\": \"{name}\"");
            for _ in 0..rng.usize(..3) {
                template.extend([",\n", pick(&mut rng, NODE_FIELDS)]);
            }
            template += "}";
        }
        let (text, words) = with_unique_words(&(template + "]"));
        assert_kept_or_told(&text, &words, &plan(&text));
    }
}

#[test]
fn any_title_and_description_read_back_from_an_export() {
    let mut rng = Rng::with_seed(3);
    let more = ["◦ a", "‣", "📅 2027-03-04", "due:2027/03/04", "<s>a</s>", "[-] a", "\u{feff}a"];
    let pieces = [MARKDOWN_LINES, &more].concat();
    for _ in 0..1000 {
        let mut random_text = || {
            let first = pick(&mut rng, &pieces);
            [first, pick(&mut rng, &["", " ", "\n"]), pick(&mut rng, &pieces)].concat()
        };
        let title = random_text().trim().to_owned();
        let text = random_text();
        if title.is_empty() || text.trim().is_empty() {
            continue;
        }
        let task: Task = serde_json::from_value(json!({
            "id": EntryId([1; 32]), "title": title, "description": text, "status": "todo",
            "parents": [], "assignees": [], "assignee_names": [], "due": null, "labels": [],
            "inputs": [], "outputs": [], "standing": "open",
        }))
        .unwrap();
        let tree = TaskTree::new(vec![task]);
        let exported = export(&tree, None, &TimeZone::UTC, |_room| Ok(Vec::new())).unwrap();

        let plan = plan(&exported);
        assert_eq!(outline(&plan), [title], "{exported}");
        assert_eq!(description(&plan.drafts[0]), text, "{exported}");
    }
}
