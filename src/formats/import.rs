//! From the text of a file of tasks, in any format, to the drafts to be made.

use anyhow::Result;

use super::draft::TaskDraft;
use super::lines::invalid_line;
use super::loading::{WHAT_IS_READ, load, refusal};
use super::topological_sort::topological_sort;
use super::{markdown, task_messenger};
use crate::api::{Failure, ImportNote, TaskFile, TaskImport};
use crate::reading::with_unix_line_ends;

/// The tasks in a file, and the order in which they can be made.
#[derive(Debug)]
pub struct ImportPlan {
    /// In the order of the file.
    pub drafts: Vec<TaskDraft>,
    /// The index of each draft, after those of its parents.
    pub parents_first: Vec<usize>,
    /// What the file has that the drafts do not.
    pub notes: Vec<ImportNote>,
}

/// Loads the file if `import` only names it. Fails if it has no task, or one that is under itself.
pub fn read(import: &TaskImport) -> Result<ImportPlan> {
    match &import.file {
        TaskFile::Path(path) => Ok(read_text(&load(path)?)?),
        TaskFile::Markdown(_) | TaskFile::TaskMessenger(_) => Ok(read_text(&import.file)?),
    }
}

fn read_text(file: &TaskFile) -> Result<ImportPlan, Failure> {
    let drafts = match file {
        TaskFile::Markdown(text) => markdown::read(&cleaned(text))?,
        TaskFile::TaskMessenger(text) => task_messenger::read(&cleaned(text))
            .map_err(|failure| refusal(text.as_bytes()).unwrap_or(failure))?,
        TaskFile::Path(path) => {
            return Err(Failure::invalid(format!("{} has not been read", path.display())));
        }
    };
    if drafts.is_empty() {
        let cause = "there is no task in it: no list item of Markdown, and no node of JSON";
        return Err(Failure::invalid(cause).with_hint(WHAT_IS_READ));
    }
    let sorted = topological_sort(drafts.len(), |index| drafts[index].parents.iter().copied());
    let parents_first = sorted.map_err(|cycle| {
        let draft = &drafts[cycle.member];
        invalid_line(draft.line, &format!("“{}” is under itself", draft.title))
    })?;
    Ok(ImportPlan { drafts, parents_first, notes: Vec::new() })
}

/// A text that has come through the API may still have its byte-order mark.
fn cleaned(text: &str) -> String {
    with_unix_line_ends(text.trim_start_matches('\u{feff}'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::FailureKind;
    use crate::formats::draft::{InputDraft, RefDraft};
    use crate::room::{Change, Imported, TaskStatus};

    fn plan(text: &str) -> Result<ImportPlan, Failure> {
        read_text(&TaskFile::detect(text.to_owned()))
    }

    /// Each task as its parents' titles and its own, with an `x` after it if it is done.
    fn outline(text: &str) -> Vec<String> {
        let drafts = plan(text).unwrap().drafts;
        let mut outline = Vec::new();
        for draft in &drafts {
            let mut path: Vec<&str> =
                draft.parents.iter().map(|parent| drafts[*parent].title.as_str()).collect();
            path.push(&draft.title);
            let is_done = draft.changes.contains(&Change::Status { value: TaskStatus::Done });
            outline.push(path.join("/") + if is_done { " x" } else { "" });
        }
        outline
    }

    #[test]
    fn every_way_of_writing_a_list_gives_the_same_tree() {
        let items = [(0, "[ ] a"), (1, "[x] b"), (2, "[X] c"), (1, "d"), (0, "[ ] e")];
        for indent in ["\t", "  ", "    ", "\t\t", " "] {
            for marker in ["-", "*", "+", "1.", "10)"] {
                let lines =
                    items.map(|(depth, item)| format!("{}{marker} {item}", indent.repeat(depth)));
                for gap in ["\n", "\n\n", "\r\n", "\r"] {
                    let text = lines.join(gap);
                    assert_eq!(outline(&text), ["a", "a/b x", "b/c x", "a/d", "e"], "{text:?}");
                }
            }
        }
    }

    #[test]
    fn headings_prose_rules_code_and_comments_are_no_tasks() {
        let text = "\
# Plan
Some prose.
    - [ ] a
      that wraps
Prose right under it.
* * *
```
- code
```
<!--
- hidden
-->
## More
- [x] **b** `x*y` [spec](http://s) Vec<T>

  About b.

  > - said
  - c
";
        assert_eq!(
            outline(text),
            [
                "a that wraps",
                "**b** `x*y` spec (http://s) Vec<T> x",
                "**b** `x*y` spec (http://s) Vec<T>/c"
            ]
        );
        let b = plan(text).unwrap().drafts.remove(1);
        assert_eq!(b.line, 14);
        assert_eq!(b.changes[0], Change::Description { value: "About b.".into() });
        assert_eq!(b.messages[0].text, "said");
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

        let ImportPlan { drafts, parents_first, .. } = plan(text).unwrap();
        let [child, _, maker] = &drafts[..] else { panic!("{drafts:?}") };
        assert_eq!(parents_first, [1, 2, 0]);
        assert_eq!(child.inputs, [InputDraft { name: "made".into(), from: 2 }]);
        assert_eq!(child.changes.len(), 1);
        assert_eq!(maker.changes.len(), 1);

        let [question, answer] = &maker.messages[..] else { panic!("{maker:?}") };
        assert_eq!(question.imported, Some(Imported { author: "a-1".into(), date: Some(2) }));
        assert_eq!(answer.refs, [RefDraft { name: "cause".into(), target: 0 }]);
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
            (
                "[\n{\"id\": 1, \"name\": \"a\"},\n{\"id\": 2,\n\"name\": 5}]",
                "line 4: invalid type",
            ),
            ("[\n{\"id\": 1, \"name\": \"a\", \"sub\": [9]}]", "line 2: “a” names the id 9"),
            (
                "[{\"id\": 1, \"name\": \"a\"},\n{\"id\": 1, \"name\": \"b\"}]",
                "line 2: the id 1 is there twice",
            ),
            ("[\n\n{\"id\": 1, \"name\": \"a\"", "line 3: EOF"),
        ];
        for (text, words) in errors {
            let failure = plan(text).unwrap_err();
            assert!(failure.cause.contains(words), "{failure}");
            assert_eq!(failure.kind, FailureKind::Invalid, "{failure}");
        }
    }
}
