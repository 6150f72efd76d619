//! `task list` on a deep tree.

use crate::harness::Site;

#[test]
fn the_lines_of_a_deep_tree_stop_growing_and_give_their_depth() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut checklist = String::new();
    for depth in 0..104 {
        checklist += &format!("{}- [ ] step\n", "  ".repeat(depth));
    }
    bob.ok_with_input(&["task", "import", "-", "--open"], checklist.as_bytes());

    let list = bob.ok(&["task", "list"]);
    let lines: Vec<&str> = list.lines().collect();
    assert!(lines[100].contains("  step") && lines[103].ends_with("[103] step"), "{list}");
    assert_eq!(lines[103].find('['), lines[100].find("step"));
}
