//! What is taken for what.

use super::FileFormat::*;
use super::*;

#[test]
fn each_format_is_known_by_its_start() {
    let files: &[(&[u8], FileFormat)] = &[
        (br#"[{"id":1,"name":"a"}]"#, TaskMessenger),
        (br#"[{"id":1,"name":"a","number":1,"title":"b","sub":[]}]"#, TaskMessenger),
        (br#"{"data":{},"head":[],"meta":{},"sig":"00"}"#, Entries),
        (br#"{"kind":"entry","entry":{"data":"cut sho"#, Frames),
        (br#"{"key":"00","kind":"hello","sig":"00"}"#, Frames),
        (br#"{"date":1,"complete":true,"me":{}}"#, Snapshot),
        (br#"{"id":"00","title":"a","standing":"owner"}"#, Listing),
        (b"[\n{\"id\":1,\"description\":\"a\",\"uuid\":\"0\"}\n]", Taskwarrior),
        (br#"[{"body":"- [ ] a","number":7,"title":"b"}]"#, GitHub),
        (br#"{"id":"5f","name":"Board","cards":[],"lists":[]}"#, Trello),
        (br#"[{"id":1,"sub":[]}]"#, TaskMessenger),
        (b"```json\n[\n{}]\n```", Text("JSON with a comment or a Markdown fence before it")),
        (br#"{"anything":1}"#, Json),
        (b"Summary,Issue key,Description\nFix,A-1,\"Steps:\n * one\"\n", Jira),
        (b"Title;Notes\r\nFix;\"Steps:\r\n- one\r\n- \"\"two\"\"\"\r\nShip;\r\n", Csv),
        (b"Our tasks\n\nTitle\tDue\nFix\tMonday\n", Csv),
        (b"\xff\xfea\0,\0b\0\n\0c\0,\0d\0", Csv),
        (b"(A) Call the bank +money\nx 2026-01-02 Pay\nWater the plants\n", TodoTxt),
        (b"BEGIN:VCALENDAR\r\nBEGIN:VTODO\r\n", ICalendar),
        (b"#+TITLE: Plan\n- [ ] a\n", Org),
        (b"* Home\n** TODO Paint\n", Org),
        (b"* TODO Paint\n  DEADLINE: <2027-03-04 Thu>\n", Org),
        (b"* TODO Paint\n* DONE Sand\n", Org),
        (b"<!DOCTYPE html>\n- a", Text("an HTML page")),
        (b"%PDF-1.7\n- a\n", Binary("a PDF document")),
        (b"PK\x03\x04\0\0channels.json", Slack),
        (b"PK\x03\x04\0\0notes.txt", Binary("a ZIP archive")),
        (&[0; 100], BinaryData),
    ];
    for (bytes, format) in files {
        assert_eq!(recognize(bytes), Some(*format), "{}", String::from_utf8_lossy(bytes));
    }
    for plain in ["", " \n", "just prose"] {
        assert_eq!(recognize(plain.as_bytes()), None);
    }
}

#[test]
fn a_checklist_is_not_taken_for_another_format() {
    let checklists = [
        "Eggs, milk\n- a, b\n- c, d\n",
        "> - a, b\n> - c, d\n",
        "\t- a\n\t- b\n",
        "* TODO fix it\n* ship it\n",
        "* a\n** bold **\n* b\n",
        "- a\n```\n* b\n#+TITLE: c\n```\n",
        "# Plan\n* TODO a\n* DONE b\n",
        "{{date}}\n- a\n",
        "[a link](https://example.org)\n- a\n",
        "- (A) call +bank @phone\n",
        "- \x1b[31mred\x1b[0m \x1b[1m\x1b[0m\n",
    ];
    for text in checklists {
        assert_eq!(recognize(text.as_bytes()), Some(Markdown), "{text}");
    }
}
