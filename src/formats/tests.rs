use super::*;
use crate::room::TaskStatus;

/// Each task as its line, its parents' titles and its own, with `x` if it is done.
fn outline(text: &str) -> Vec<String> {
    let (drafts, _) = read(&TaskFile::detect(text.to_owned())).unwrap();
    let path = |draft: &Draft| {
        let parents: String =
            draft.parents.iter().map(|parent| format!("{}/", drafts[*parent].title)).collect();
        let is_done = draft.changes.contains(&Change::Status { value: TaskStatus::Done });
        format!("{parents}{}{}", draft.title, if is_done { " x" } else { "" })
    };
    drafts.iter().map(path).collect()
}

fn refusal(text: &str) -> String {
    format!("{:#}", read(&TaskFile::detect(text.to_owned())).unwrap_err())
}

#[test]
fn every_way_of_writing_a_list_gives_the_same_tree() {
    for (indent, marker) in ["\t", "  ", "    ", "\t\t", " "]
        .into_iter()
        .flat_map(|indent| ["-", "*", "+", "1.", "10)"].map(|marker| (indent, marker)))
    {
        for gap in ["\n", "\n\n", "\r\n", "\r"] {
            let items = [(0, "[ ] a"), (1, "[x] b"), (2, "[X] c"), (1, "d"), (0, "[ ] e")];
            let text = items
                .map(|(depth, item)| format!("{}{marker} {item}", indent.repeat(depth)))
                .join(gap);
            assert_eq!(outline(&text), ["a", "a/b x", "b/c x", "a/d", "e"], "{text:?}");
        }
    }
}

#[test]
fn headings_prose_rules_code_and_comments_are_no_tasks() {
    let text = "# Plan\nSome prose.\n    - [ ] a\n      that wraps\nProse right under it.\n* * *\n```\n- code\n```\n<!--\n- hidden\n-->\n\
                ## More\n- [x] **b** `x*y` [spec](http://s) Vec<T>\n\n  About b.\n\n  > - said\n  - c\n";
    assert_eq!(
        outline(text),
        [
            "a that wraps",
            "**b** `x*y` spec (http://s) Vec<T> x",
            "**b** `x*y` spec (http://s) Vec<T>/c"
        ]
    );
    let b = read(&TaskFile::Markdown(text.to_owned())).unwrap().0.remove(1);
    assert_eq!(
        (b.line, &b.changes[0], b.messages[0].text.as_str()),
        (14, &Change::Description { value: "About b.".into() }, "said")
    );
}

#[test]
fn careless_boxes_count_and_a_title_keeps_its_marks() {
    let text =
        "---\ntags:\n  - no\n---\n- [x]tight\n- [] fix __init__.py\n-[ x] rm *.o,*.a\n- [x](y)";
    assert_eq!(outline(text), ["tight x", "fix __init__.py", "rm *.o,*.a x", "x (y)"]);
}

#[test]
fn both_ends_of_an_edge_count_and_messages_follow_their_refs() {
    let text = r#"[
        {"id": 2, "name": "child", "type": "task", "hub": ["1"], "inputs": [3, 4]},
        {"id": 0, "name": "top", "type": "task", "sub": [1, 2]},
        {"id": 1, "name": "maker", "type": "task", "room": {
            "": [{"data": "answer", "meta": {"date": 1}, "refs": {"cause": "a-1-0"}}],
            "a-1": [{"data": "question", "meta": {"date": 2}, "refs": {}}]}},
        {"id": 3, "name": "made", "type": "io", "hub": [1]},
        {"id": 4, "name": "given", "type": "io"}]"#;
    assert_eq!(outline(text), ["top/maker/child", "top", "top/maker"]);
    let (drafts, order) = read(&TaskFile::detect(text.to_owned())).unwrap();
    assert_eq!(
        (order, &drafts[0].inputs, drafts[0].changes.len(), drafts[2].changes.len()),
        (vec![1, 2, 0], &vec![("made".into(), 2)], 1, 1)
    );
    let [question, answer] = &drafts[2].messages[..] else { panic!() };
    assert_eq!(
        (&question.imported, &answer.refs),
        (&Some(Imported { author: "a-1".into(), date: Some(2) }), &vec![("cause".into(), 0)])
    );
}

#[test]
fn each_error_gives_its_line() {
    let errors = [
        ("just prose", "there is no task"),
        ("- a\n- b <!-- taskchat {oops} -->", "line 2: its taskchat comment"),
        (
            "- a <!-- taskchat {\"id\":1} -->\n  - a <!-- taskchat {\"id\":1} -->",
            "line 1: “a” is under itself",
        ),
        ("[\n{\"id\": 1, \"name\": \"a\"},\n{\"id\": 2,\n\"name\": 5}]", "line 4: invalid type"),
        ("[\n{\"id\": 1, \"name\": \"a\", \"sub\": [9]}]", "line 2: “a” names the id 9"),
        (
            "[{\"id\": 1, \"name\": \"a\"},\n{\"id\": 1, \"name\": \"b\"}]",
            "line 2: the id 1 is there twice",
        ),
        ("[\n\n{\"id\": 1", "line 3: EOF"),
    ];
    for (text, words) in errors {
        assert!(refusal(text).contains(words), "{}", refusal(text));
    }
}
