//! What each way of writing a checklist gives.

use super::plans::{assert_notes, description, outline, plan, refusal, try_plan};
use crate::api::FailureKind;

#[test]
fn every_way_of_writing_a_list_gives_the_same_tree() {
    let items = [(0, "[ ] a"), (1, "[x] b"), (2, "[X] c"), (1, "d"), (0, "[ ] e")];
    for quote in ["", "> ", ">> ", "> > "] {
        for indent in ["\t", "  ", "    ", "\t\t", " ", "\u{a0}\u{a0}"] {
            for marker in ["-", "*", "+", "•", "1.", "10)"] {
                let lines = items
                    .map(|(depth, item)| format!("{quote}{}{marker} {item}", indent.repeat(depth)));
                for gap in ["\n", &format!("\n{quote}\n"), "\r\n", "\r"] {
                    let text = lines.join(gap);
                    let plan = plan(&text);
                    let expected = ["a", "a/b (done)", "b/c (done)", "a/d", "e"];
                    assert_eq!(outline(&plan), expected, "{text:?}");
                    assert_notes(&plan, &[]);
                }
            }
        }
    }
}

#[test]
fn what_is_in_no_item_is_told_by_line() {
    let plan = plan(
        "\
---
tags:
  - no
---
# Plan
Some prose
on two lines.
    - [ ] a
      that wraps
* * *
```
- code
```
<!--
- hidden
-->
| a | b |
| - | - |

<details>
<summary>More</summary>

![chart](chart.png)

Server
======
- b <!-- why? -->

[unused]: https://example.org
[^1]: Nobody refers to this.
~~~
- [ ] lost",
    );
    assert_eq!(outline(&plan), ["a that wraps", "b"]);
    assert_notes(
        &plan,
        &[
            "lines 1-4: the front matter is left out",
            "line 5: the heading “Plan” is left out; --headings",
            "lines 6-7: the text “Some prose…” is in no list item",
            "lines 11-13: a block of code is in no list item",
            "lines 14-16: the comment",
            "lines 17-18: the table",
            "lines 20-21: the HTML",
            "line 23: the text “![chart](chart.png)”",
            "line 25: the heading “Server”",
            "line 27: the comment “<!-- why? -->” is left out",
            "line 29: the link “unused” to “https://example.org” is left out",
            "line 30: the footnote",
            "lines 31-32: a block of code, which is never closed,",
        ],
    );
}

#[test]
fn the_blocks_inside_an_item_are_its_description_and_its_messages() {
    let plan = plan(
        "\
- [x] **b** `x*y` [spec](http://s) Vec<T>
  | a | b |
  | 1 | 2 |

  About
  b.
  ```py
  if a:
      - b
  ```
  > - said
  > - [x] ticked
  > > 1. deeper
  - c",
    );
    let title = "**b** `x*y` spec (http://s) Vec<T>";
    assert_eq!(outline(&plan), [format!("{title} (done)"), format!("{title}/c")]);
    assert_eq!(
        description(&plan.drafts[0]),
        "| a | b |\n| 1 | 2 |\n\nAbout b.\n\n```py\nif a:\n    - b\n```"
    );
    assert_eq!(plan.drafts[0].messages[0].text, "said\n[x] ticked\n1. deeper");
    assert_notes(&plan, &[]);
}

#[test]
fn the_items_of_a_callout_are_tasks() {
    let plan =
        plan("- a\n\n> [!todo] Friday\n> - [ ] b\nlazy\n>   > said\n>   - [x] c\n> > - d\n- e");
    assert_eq!(outline(&plan), ["a", "b", "b/c (done)", "d", "e"]);
    assert_eq!(description(&plan.drafts[1]), "lazy");
    assert_eq!(plan.drafts[1].messages[0].text, "said");
    assert_notes(&plan, &["line 3: the text “[!todo] Friday”"]);
}

#[test]
fn text_at_the_margin_right_under_an_item_describes_it() {
    let plan = plan("- a\nOnly after\nthe backup.\n  - b\n\n    About\nb.\n- c");
    assert_eq!(outline(&plan), ["a", "a/b", "c"]);
    assert_eq!(description(&plan.drafts[0]), "Only after the backup.");
    assert_eq!(description(&plan.drafts[1]), "About b.");
    assert_notes(&plan, &[]);
}

#[test]
fn a_task_keeps_the_links_and_footnotes_that_are_defined_elsewhere() {
    let plan = plan(
        "\
[Early]: <http://e> 'The first'
- [a][x  Y], [early][] and ![early] but not [b][none]
- [c](http://c \"See\")[^n] <http://d>
[X y]:
  http://x

[^n]: Ask [early]
  first.",
    );
    let early = "early (http://e \"The first\")";
    assert_eq!(
        outline(&plan),
        [
            &format!("a (http://x), {early} and {early} but not [b][none]"),
            "c (http://c \"See\")[^n] http://d"
        ]
    );
    assert_eq!(description(&plan.drafts[1]), format!("[^n]: Ask {early} first."));
    assert_notes(&plan, &[]);
}

#[test]
fn a_long_url_does_not_make_a_title_too_long() {
    let url = format!("http://{}", "u".repeat(2000));
    let image = "A".repeat(1_000_000);
    let plan = plan(&format!("- [a][long]\n- ![b][image]\n\n[long]: {url}\n[image]: data:{image}"));
    assert_eq!(outline(&plan), ["[a][long]", "![b][image]"]);
    assert_eq!(description(&plan.drafts[0]), format!("a ({url})"));
    assert_notes(&plan, &["line 5: the link or image “image” is left out"]);
}

#[test]
fn checkboxes_strikes_and_dates_become_fields() {
    let items = [
        ("- [x]tight", "tight (done)"),
        ("- [] fix __init__.py", "fix __init__.py"),
        ("-[ x] rm *.o,*.a", "rm *.o,*.a (done)"),
        ("- [✓] a", "a (done)"),
        ("- [/] a", "a (doing)"),
        ("-[-] a", "a (dropped)"),
        ("1. [~] a", "a (dropped)"),
        ("- ~~a~~", "a (dropped)"),
        ("- [ ] <del>a</del>", "a (dropped)"),
        ("- ~~[ ] a~~", "a (dropped)"),
        ("- [x] ~~a~~", "a (done)"),
        ("- ~~a~~ 📅 2027-03-04", "a (dropped) (due 2027-03-04)"),
        ("- a 📅2027/03/04 ⏳ 2027-03-01", "a ⏳ 2027-03-01 (due 2027-03-04)"),
        ("- 🗓\u{fe0f} 2027-03-04 a", "a (due 2027-03-04)"),
        ("- a [due:: 2027-03-04]", "a (due 2027-03-04)"),
        ("- a @due(2027-03-04)", "a (due 2027-03-04)"),
        ("- a due:2027-03-04", "a (due 2027-03-04)"),
        ("- [/] a <!-- taskchat {\"status\":\"blocked\"} -->", "a (doing)"),
        ("- [x] a <!-- taskchat {\"status\":\"blocked\"} -->", "a (done)"),
        ("- [x](y)", "x (y)"),
        ("- [~]/bin", "[~]/bin"),
        ("- [1] a", "[1] a"),
        ("- ~~a~~ or ~~b~~", "~~a~~ or ~~b~~"),
        ("- overdue:2027-03-04 `a due:2027-03-04`", "overdue:2027-03-04 `a due:2027-03-04`"),
    ];
    for (item, task) in items {
        let plan = plan(item);
        assert_eq!(outline(&plan), [task], "{item}");
        assert_notes(&plan, &[]);
    }
}

#[test]
fn what_only_looks_like_a_field_stays_in_the_title_with_a_note() {
    let plan = plan("- [?] a\n- b 📅 03/04/2027\n- c 📅 2027-02-30");
    assert_eq!(outline(&plan), ["[?] a", "b 📅 03/04/2027", "c 📅 2027-02-30"]);
    assert_notes(
        &plan,
        &["line 1: [?] stands for no status", "line 2: “📅 03/", "line 3: “📅 2027"],
    );
}

#[test]
fn headings_become_parents_only_when_asked() {
    let text =
        "- top\n# Plan #\nWhy.\n### C#\n- test\n\nClient\n---\n- [x] test\n  ## Steps\n#\n- last";
    let with_headings = try_plan(text, true).unwrap();
    assert_eq!(
        outline(&with_headings),
        ["top", "Plan", "Plan/C#", "C#/test", "Plan/Client", "Client/test (done)", "last"]
    );
    assert_eq!(description(&with_headings.drafts[1]), "Why.");
    assert_eq!(description(&with_headings.drafts[5]), "Steps");
    assert_notes(&with_headings, &["line 11: the item has an empty title"]);

    assert_eq!(outline(&plan(text)), ["top", "test", "test (done)", "last"]);
    let starts =
        ["line 2: the heading", "line 3: the text", "line 4: the heading", "line 7: the heading"];
    assert_notes(&plan(text), &starts);
}

#[test]
fn an_empty_item_is_skipped_and_its_subtasks_take_its_place() {
    let plan = plan("- a\n  - [ ]\n    > said\n    - b\n-\n- [x]\n\n  c");
    assert_eq!(outline(&plan), ["a", "a/b", "c (done)"]);
    assert_notes(&plan, &["lines 2-3: the item has an empty title", "line 5: the item"]);
}

#[test]
fn a_fence_that_is_never_closed_ends_at_the_next_checkbox() {
    let plan = plan("- [ ] a\n  ```\n- old line\n- [ ] b");
    assert_eq!(outline(&plan), ["a", "b"]);
    assert_eq!(description(&plan.drafts[0]), "```\n- old line");
    assert_notes(&plan, &["lines 2-3: a block of code is never closed"]);
}

#[test]
fn what_a_taskchat_comment_cannot_give_is_told() {
    let plan = plan(
        "\
- a 📅 2027-03-04 <!-- taskchat {\"id\":1,\"rank\":2,\"due\":\"2027-01-01\"} -->
- b
  - a <!-- taskchat {\"id\":1} -->
- c
  - a copy <!-- taskchat {\"id\":1} -->",
    );
    assert_eq!(outline(&plan), ["b/c/a (due 2027-03-04)", "b", "c"]);
    assert_notes(
        &plan,
        &[
            "line 1: the unknown field “rank”",
            "line 1: the due date 2027-01-01 is left out",
            "line 5: “a copy” has the id of the item on line 1",
        ],
    );
}

#[test]
fn each_error_gives_its_line() {
    let errors = [
        ("just prose", "there is no task"),
        ("- [ ]", "line 1: the item has an empty title"),
        ("- a\n- b <!-- taskchat {oops} -->", "line 2: its taskchat comment"),
        (
            "- a <!-- taskchat {\"id\":1} -->\n  - a <!-- taskchat {\"id\":1} -->",
            "line 1: “a” is under itself",
        ),
    ];
    for (text, words) in errors {
        let failure = refusal(text);
        assert!(failure.cause.contains(words), "{failure}");
        assert_eq!(failure.kind, FailureKind::Invalid, "{failure}");
    }
}
