//! What task-messenger's JSON gives.

use serde_json::{Value, json};

use super::plans::{assert_notes, outline, plan, refusal};
use crate::api::FailureKind;
use crate::formats::ImportPlan;
use crate::formats::draft::{InputDraft, RefDraft};
use crate::room::Imported;

#[test]
fn both_ends_of_an_edge_count_and_messages_follow_their_refs() {
    let plan = plan(
        r#"[
        {"id": 2, "name": "child", "type": "task", "hub": ["1"], "inputs": [3, 4]},
        {"id": 0, "name": "top", "type": "task", "sub": [1, 2], "hub": null},
        {"id": 1, "name": "maker", "type": "task", "room": {
            "": [{"data": "answer", "meta": {"date": 1}, "refs": {"cause": "a-1-0"}}],
            "a-1": [{"data": "question", "meta": {"date": 2}, "refs": {}}]}},
        {"id": 3, "name": "made", "type": "io", "hub": [1],
            "chat": [{"data": "here"}, {"data": "thanks", "refs": {"cause": "-0"}}]},
        {"id": 4, "name": "given", "type": "io"}]"#,
    );
    assert_eq!(outline(&plan), ["top/maker/child", "top", "top/maker"]);

    let [child, _, maker] = &plan.drafts[..] else { panic!("{plan:?}") };
    assert_eq!(plan.parents_first, [1, 2, 0]);
    assert_eq!(child.inputs, [InputDraft { name: "made".into(), from: 2 }]);
    assert_eq!(child.changes.len(), 1);
    assert_eq!(maker.changes.len(), 1);

    let [question, answer, _, thanks] = &maker.messages[..] else { panic!("{maker:?}") };
    assert_eq!(question.imported, Some(Imported { author: "a-1".into(), date: Some(2) }));
    assert_eq!(answer.refs, [RefDraft { name: "cause".into(), target: 0 }]);
    assert_eq!(thanks.refs, [RefDraft { name: "cause".into(), target: 2 }]);
}

fn with_date(date: &Value) -> (Option<i64>, ImportPlan) {
    let nodes = json!([{"id": 0, "name": "a", "chat": [{"data": "hi", "meta": {"date": date}}]}]);
    let plan = plan(&nodes.to_string());
    (plan.drafts[0].messages[0].imported.as_ref().unwrap().date, plan)
}

#[test]
fn a_date_is_read_in_any_unit_or_form_that_is_unambiguous() {
    let forms = [
        (json!(1_700_000_000), 0),
        (json!(1_700_000_000.26), 260),
        (json!(1.7e9), 0),
        (json!(1_700_000_000_260_i64), 260),
        (json!(1_700_000_000_260.0), 260),
        (json!(1_700_000_000_260_000_i64), 260),
        (json!(1_700_000_000_260_000_000_i64), 260),
        (json!("1700000000.260000"), 260),
        (json!("2023-11-14T22:13:20.260Z"), 260),
        (json!("2023-11-14 23:13:20+01:00"), 0),
        (json!("Tue, 14 Nov 2023 22:13:20 GMT"), 0),
        (json!("Tue Nov 14 2023 23:13:20 GMT+0100 (Central European Standard Time)"), 0),
    ];
    for (form, milliseconds) in forms {
        let (date, plan) = with_date(&form);
        assert_eq!(date, Some(1_700_000_000_000 + milliseconds), "{form}");
        assert_notes(&plan, &[]);
    }
}

#[test]
fn a_doubtful_date_gets_a_note() {
    let forms = [
        (json!("2023-11-14 22:13:20"), Some(1_700_000_000_000), "has no time zone"),
        (json!(7), Some(7), "is before 1973"),
        (json!("03/04/2023"), None, "is not understood"),
        (json!(20_231_114_221_320_i64), None, "is not understood"),
        (json!({"seconds": 1}), None, "is not understood"),
    ];
    for (form, expected, words) in forms {
        let (date, plan) = with_date(&form);
        assert_eq!(date, expected, "{form}");
        assert!(plan.notes[0].text.contains(words), "{:?}", plan.notes);
    }
}

#[test]
fn unknown_fields_and_skipped_parts_are_told_by_line() {
    let plan = plan(
        r#"[{"id": 0, "name": "a", "users": ["bob"], "root": true, "tags": [], "sub": [1, 2],
        "chat": [{"data": " "},
            {"data": "hi", "refs": {"cause": "-0"}},
            {"data": "ho", "meta": {"seen": true}, "refs": {"prev": "-1"}}]},
        {"id": 1, "name": null, "sub": [null], "users": ["ana"]},
        {"id": 2, "name": " ", "outputs": [3]},
        {"id": 3, "name": "x", "type": "io", "sub": [4]},
        {"id": 4, "name": "y", "type": "io", "hub": [0]}]"#,
    );
    assert_eq!(outline(&plan), ["a", "a/untitled"]);
    assert_eq!(plan.drafts[0].messages.len(), 2);
    assert_notes(
        &plan,
        &[
            "lines 1-5: the field “users” is left out, in 2 places",
            "line 2: the message has no text",
            "line 3: the ref is left out",
            "line 4: the field “refs.prev”",
            "line 4: the field “seen”",
            "line 5: the node has an empty name, and is skipped",
            "line 6: the node has an empty name, and is called",
            "line 7: the edge from “x” to “y”",
        ],
    );
}

#[test]
fn each_error_gives_its_line_or_what_the_file_seems_to_be() {
    let errors = [
        ("[\n{\"id\": 1, \"name\": \"a\"},\n{\"id\": 2,\n\"name\": 5}]", "line 4: invalid type"),
        ("[\n{\"id\": 1, \"name\": \"a\", \"sub\": [9]}]", "line 2: “a” names the id 9"),
        (
            "[{\"id\": 1, \"name\": \"a\"},\n{\"id\": 1, \"name\": \"b\"}]",
            "line 2: the id 1 is there twice",
        ),
        ("[{\"id\": 1, \"name\": \"a\"},\n{\"id\": 2}]", "line 2: the node has no \"name\""),
        ("[\n\n{\"id\": 1", "line 3: EOF"),
        ("[]", "there is no task"),
        ("[{\"number\": 1, \"title\": \"a\"}]", "it seems to be an export of GitHub issues"),
        ("{\"todos\": []}", "it seems to be JSON from some other program"),
        ("[{\"text\": \"a\"}]", "it seems to be JSON from some other program (line 1: the node"),
    ];
    for (text, words) in errors {
        let failure = refusal(text);
        assert!(failure.cause.starts_with(words), "{failure}");
        assert_eq!(failure.kind, FailureKind::Invalid, "{failure}");
    }
    assert!(refusal("[{\"id\": 1, \"name\": \"a\"},]").sentence().contains("no comma before"));
}
