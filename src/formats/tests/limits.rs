//! A file is read up to each limit, and refused at the first line past it.

use std::cell::Cell;

use super::plans::{plan, refusal};
use crate::formats::topological_sort::topological_sort;
use crate::limits::{
    IMPORT_NOTES, IMPORTED_BLOCK_BYTES, IMPORTED_PARTS, IMPORTED_TASKS, PARENTS, QUOTE_DEPTH,
    TASK_DEPTH, TASK_FILE_BYTES,
};

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let failure = refusal(text);
    assert!(failure.cause.contains(words), "{failure}");
}

fn checklist_chain(levels: usize) -> String {
    (0..levels).map(|depth| format!("{}- a\n", " ".repeat(depth))).collect()
}

fn json_chain(levels: usize) -> String {
    let mut text = "[{\"id\":0,\"name\":\"a\"}".to_owned();
    for id in 1..levels {
        text += &format!(",\n{{\"id\":{id},\"name\":\"a\",\"hub\":[{}]}}", id - 1);
    }
    text + "]"
}

#[test]
fn a_tree_may_be_as_deep_as_the_limit_in_either_format() {
    for chain in [checklist_chain, json_chain] {
        assert_eq!(plan(&chain(TASK_DEPTH)).drafts.len(), TASK_DEPTH);
        let words = format!("line {}: the task is deeper than the limit", TASK_DEPTH + 1);
        assert_refused(&chain(TASK_DEPTH + 1), &words);
    }
}

#[test]
fn quotes_may_be_as_deep_as_the_limit() {
    assert_eq!(plan(&format!("{}- a", "> ".repeat(QUOTE_DEPTH))).drafts.len(), 1);
    let quotes = "> ".repeat(100_000);
    assert_refused(&format!("- a\n{quotes}b"), "line 2: its quotes are deeper than the limit");
    assert_refused(&format!("- a\n  {quotes}b"), "line 2: its quotes are deeper than the limit");
}

#[test]
fn a_file_is_refused_at_the_first_task_or_part_too_many() {
    let words = format!("line {}: the file is over the limit", IMPORTED_TASKS + 1);
    assert_refused(&"- a\n".repeat(1_000_000), &words);
    let ids = "0,".repeat(IMPORTED_PARTS);
    assert_refused(&format!("[{{\"id\":0,\"name\":\"a\",\"sub\":[{ids}0]}}]"), "over the limit");
    let paragraphs = "\n\n a".repeat(IMPORTED_PARTS + 1);
    assert_refused(&format!("- a{paragraphs}"), "messages, fields and other parts");
    let repeats = "- p\n  - a <!-- taskchat {\"id\":1} -->\n".repeat(PARENTS + 1);
    assert_refused(&repeats, &format!("a limit of {PARENTS} parents"));
}

#[test]
fn a_text_over_a_limit_is_refused_before_it_is_parsed() {
    assert_refused(&"-".repeat(TASK_FILE_BYTES + 1), "over the limit of 16 MiB");
    let stars = "*a".repeat(IMPORTED_BLOCK_BYTES);
    assert_refused(&format!("- a\n- {stars}"), "line 2: the text that begins here is over");
}

#[test]
fn a_small_file_cannot_grow_without_bound_by_what_it_repeats() {
    let name = "n".repeat(400_000);
    let log = "{\"data\":\"a\"},".repeat(100);
    let nodes = format!("[{{\"id\":0,\"name\":\"a\",\"room\":{{\"{name}\":[{log}null]}}}}]");
    assert_refused(&nodes, "over the limit of 32 MiB of text");
    let links = format!("{}[u]: {}", "- [u]\n".repeat(5000), "u".repeat(8000));
    assert_refused(&links, "over the limit of 32 MiB of text");
}

#[test]
fn json_of_any_depth_is_left_out_or_refused() {
    let nested = "[".repeat(100_000) + &"]".repeat(100_000);
    let unknown = plan(&format!("[{{\"id\":0,\"name\":\"a\",\"x\":[1,{nested}]}}]"));
    assert_eq!(unknown.notes.len(), 1);
    let in_message = format!("[{{\"id\":0,\"name\":\"a\",\"chat\":[{{\"data\":{nested}}}]}}]");
    assert_refused(&in_message, "line 1: recursion limit");
}

#[test]
fn the_notes_past_the_limit_become_one_that_spans_their_lines() {
    let notes = plan(&format!("- a\n{}", "# h\n".repeat(IMPORT_NOTES + 5))).notes;
    assert_eq!(notes.len(), IMPORT_NOTES + 1);
    let last = &notes[IMPORT_NOTES];
    assert_eq!(last.line..=last.last_line, IMPORT_NOTES + 2..=IMPORT_NOTES + 6);
}

#[test]
fn sorting_looks_at_each_dependency_once() {
    let looks = Cell::new(0);
    let first_needs_all = |index| {
        let others = if index == 0 { 1..1000 } else { 0..0 };
        others.inspect(|_other| looks.set(looks.get() + 1))
    };
    assert!(topological_sort(1000, first_needs_all).is_ok());
    assert_eq!(looks.get(), 999);
}
