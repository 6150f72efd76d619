//! Work on a tree of tasks grows in proportion to the tree, whatever its shape.
//!
//! Work is counted in steps of SQLite's virtual machine, since all that the store knows comes from
//! there.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr;

use anyhow::Result;

use super::setup::{project, refusal};
use crate::entry::{Refs, RoomId};
use crate::limits;
use crate::room::{Content, Control, Standing, TaskCreation};
use crate::store::fixture::Replica;
use crate::store::writer::Visibility;
use crate::store::{NewTask, Scope, Writer};

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

extern "C" fn count_step(_: *mut c_void) -> c_int {
    STEPS.set(STEPS.get() + 1);
    0
}

#[expect(unsafe_code, reason = "rusqlite wraps this call only with a feature that is not used")]
fn count_steps_of(replica: &Replica) {
    // SAFETY: The connection is open, and the handler uses neither it nor its own argument.
    unsafe {
        let connection = replica.store.tables().db.handle();
        rusqlite::ffi::sqlite3_progress_handler(connection, 1, Some(count_step), ptr::null_mut());
    }
}

#[derive(Clone, Copy)]
enum Shape {
    Chain,
    Wide,
}

fn add_tasks(
    writer: Writer<'_>,
    top: RoomId,
    shape: Shape,
    count: usize,
    is_open: bool,
) -> Result<RoomId> {
    let mut last = top;
    for _ in 0..count {
        let parent = match shape {
            Shape::Chain => last,
            Shape::Wide => top,
        };
        let task = NewTask { title: "t", parents: &[parent], is_open: Some(is_open), origin: None };
        last = writer.new_task(task)?;
    }
    Ok(last)
}

fn catch_up_in_batches(replica: &mut Replica, other: &Replica) {
    for batch in replica.missing_from(other).chunks(20) {
        replica.admit(batch);
        replica.reconcile();
    }
}

/// The steps that each thing takes which people do with a tree of `count` private tasks.
fn work_on_tree(shape: Shape, count: usize) -> Vec<(&'static str, u64)> {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    count_steps_of(&bob);
    count_steps_of(&ana);
    let top = bob.task("top", None);
    ana.join(top, bob.code(top)).unwrap();
    let mut work = Vec::new();
    STEPS.take();

    let last = bob.write(|writer| add_tasks(writer, top, shape, count, false)).unwrap();
    work.push(("making", STEPS.take()));
    catch_up_in_batches(&mut ana, &bob);
    catch_up_in_batches(&mut bob, &ana);
    work.push(("joining", STEPS.take()));
    assert_eq!(ana.tasks().len(), count + 1);
    work.push(("listing", STEPS.take()));
    bob.remove(top, &ana).unwrap();
    work.push(("removing", STEPS.take()));
    catch_up_in_batches(&mut ana, &bob);
    assert_eq!(ana.standing(last), Some(Standing::Removed));
    work.push(("being removed", STEPS.take()));
    bob.write(|writer| writer.leave(top)).unwrap();
    assert_eq!(bob.standing(last), Some(Standing::Left));
    work.push(("leaving", STEPS.take()));
    let open = bob.open_task("open", 1);
    bob.write(|writer| add_tasks(writer, open, shape, count, true)).unwrap();
    work.push(("making open tasks", STEPS.take()));
    work
}

fn assert_linear(shape: Shape) {
    let small = work_on_tree(shape, 12);
    let large = work_on_tree(shape, 60);
    for ((what, few), (_, many)) in small.into_iter().zip(large) {
        assert!(few > 0 && many * 2 < few * 11, "{what}: {few} steps, and {many} for 5 times more");
    }
}

#[test]
fn work_on_a_chain_of_tasks_is_linear() {
    assert_linear(Shape::Chain);
}

#[test]
fn work_on_a_wide_tree_is_linear() {
    assert_linear(Shape::Wide);
}

/// The steps of each list that the first screen waits for, beside `count` tasks.
fn work_for_first_screen(count: usize) -> [(&'static str, u64); 3] {
    let [mut bob, _] = Replica::team(["bob", "ana"]);
    let top = bob.task("top", None);
    bob.write(|writer| add_tasks(writer, top, Shape::Wide, count, false)).unwrap();
    count_steps_of(&bob);
    STEPS.take();

    bob.store.tasks(Scope::Oldest(5)).unwrap();
    let first_tasks = STEPS.take();
    bob.store.tasks(Scope::Channels).unwrap();
    let channels = STEPS.take();
    bob.store.conversations().unwrap();
    [("the first tasks", first_tasks), ("channels", channels), ("conversations", STEPS.take())]
}

#[test]
fn the_lists_of_the_first_screen_cost_the_same_however_many_tasks_there_are() {
    let small = work_for_first_screen(12);
    let large = work_for_first_screen(60);
    for ((what, few), (_, many)) in small.into_iter().zip(large) {
        assert!(many * 2 < few * 3, "{what}: {few} steps, and {many} for 5 times more");
    }
}

#[test]
fn a_task_past_the_greatest_depth_is_refused_unless_another_program_has_made_it() {
    let mut bob = Replica::new(1);
    let top = bob.open_task("top", 1);
    // These are written without the check, as another program could.
    let add_unchecked = |writer: Writer<'_>, parent| {
        let creation = TaskCreation {
            is_channel: false,
            title: "t".to_owned(),
            owners: Vec::new(),
            parents: vec![parent],
            knows: [].into(),
            origin: None,
        };
        writer.begin_room(creation, Visibility::Open)
    };
    let last_but_one = bob.write(|writer| {
        (2..limits::TASK_DEPTH).try_fold(top, |parent, _| add_unchecked(writer, parent))
    });
    let last_but_one = last_but_one.unwrap();
    let last = bob.task("last", Some(last_but_one));
    let refused = bob.write(|writer| add_tasks(writer, last, Shape::Chain, 1, false));
    assert_eq!(refusal(refused), "a task would lie 2001 levels deep, over the limit of 2000");

    let upper = bob.task("upper", None);
    let lower = bob.task("lower", Some(upper));
    assert!(refusal(bob.move_task(upper, &[last_but_one])).contains("2001 levels deep"));
    bob.move_task(lower, &[last_but_one]).unwrap();

    let deeper = bob.write(|writer| add_unchecked(writer, last)).unwrap();
    bob.post(deeper, "hello").unwrap();
    assert_eq!(bob.store.task(deeper).unwrap().unwrap().parents, [last]);
}

#[test]
fn a_removal_is_one_entry_that_lists_only_the_joins() {
    let (room, [mut bob, ana, eve, _]) = project();
    bob.remove(room, &ana).unwrap();
    let before = bob.entries().len();
    bob.remove(room, &eve).unwrap();
    let [entry] = &bob.entries()[before..] else { panic!("more than the removal was written") };
    let Some(Control::Remove(removal)) = Control::of(entry) else { panic!("it is no removal") };
    assert_eq!(removal.knows.len(), 2);
}

#[test]
fn a_write_does_not_wait_for_a_removal_to_reach_the_tasks_beside_it() {
    let (room, [mut bob, _, mut eve, _]) = project();
    let last = bob.write(|writer| add_tasks(writer, room, Shape::Chain, 3, false)).unwrap();
    let beside = bob.task("beside", Some(room));
    Replica::meet([&mut bob, &mut eve]);
    bob.write(|writer| {
        writer.remove(room, eve.key())?;
        writer.append(last, &Content::text("secret"), &Refs::default())?;
        assert!(writer.access(beside)?.membership().unwrap().is_member(eve.key()));
        Ok(())
    })
    .unwrap();
    Replica::meet([&mut bob, &mut eve]);
    assert!(eve.decryptable_texts(last).is_empty());
    assert_eq!(eve.standing(beside), Some(Standing::Removed));
}
