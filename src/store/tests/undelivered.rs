//! What someone wrote while they were being put out stays theirs to read, and they are told.

use super::setup::{project, refs};
use crate::entry::{EntryId, Refs, RoomId};
use crate::room::{Change, Content, Standing, TARGET};
use crate::store::fixture::Replica;
use crate::store::{Anchor, StoredEntry, UndeliveredCount, ViewFilter};

fn words(entries: Vec<StoredEntry>) -> Vec<String> {
    let mut words = Vec::new();
    for StoredEntry { content, is_undelivered, .. } in entries {
        if let Content::Text { text, .. } | Content::Edit { text } = content {
            words.push(if is_undelivered { format!("({text})") } else { text });
        }
    }
    words
}

/// The texts and edits that the screen would show, with the undelivered ones in brackets.
fn shown(replica: &Replica, room: RoomId) -> Vec<String> {
    let room = replica.store.room(room).unwrap().unwrap().including_undelivered();
    words(room.after(Anchor::Start, 100, ViewFilter::default()).unwrap())
}

fn count(replica: &Replica, room: RoomId) -> [u64; 2] {
    let counts = replica.store.undelivered_counts().unwrap();
    let UndeliveredCount { texts, changes } = counts.get(&room).copied().unwrap_or_default();
    [texts, changes]
}

fn amend(replica: &mut Replica, room: RoomId, target: EntryId, content: &Content) {
    replica.write(|writer| writer.append(room, content, &refs(&[(TARGET, target)]))).unwrap();
}

#[test]
fn what_a_removal_overtakes_is_kept_for_its_author_alone_as_they_left_it() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let seen = eve.post(room, "seen").unwrap();
    bob.copy_from(&eve);
    bob.remove(room, &eve).unwrap();

    let typo = eve.post(room, "tpyo").unwrap();
    amend(&mut eve, room, typo, &Content::Edit { text: "typo".into() });
    let regret = eve.post(room, "regret").unwrap();
    amend(&mut eve, room, regret, &Content::Delete {});
    amend(&mut eve, room, seen, &Content::Edit { text: "seen, and better".into() });
    let rename = Content::Set(Change::Title { value: "mine".into() });
    eve.write(|writer| writer.append(room, &rename, &Refs::default())).unwrap();
    eve.store.take_changes();
    Replica::meet([&mut bob, &mut ana, &mut eve]);

    assert_eq!(eve.store.take_changes().setbacks, [room].into());
    for _ in 0..2 {
        assert_eq!(shown(&eve, room), ["seen", "(typo)", "(seen, and better)"]);
        assert_eq!(count(&eve, room), [1, 2]);
        assert_eq!(eve.texts(room), ["seen"]);
        assert_eq!(eve.store.title(room).unwrap().unwrap(), "project");
        assert_eq!(eve.store.tasks_with_setbacks().unwrap(), [room]);
        assert!(eve.store.audit(|| ()).unwrap().index_faults.is_empty());
        eve.store.rebuild().unwrap();
    }
    assert!(eve.store.take_changes().setbacks.is_empty());
    assert_eq!(shown(&ana, room), ["seen"]);
    assert!(ana.store.tasks_with_setbacks().unwrap().is_empty());
}

#[test]
fn it_stays_undelivered_and_in_its_place_once_its_author_is_back_in() {
    let (room, [mut bob, _, mut eve, _]) = project();
    for text in ["one", "two", "three"] {
        eve.post(room, text).unwrap();
    }
    bob.remove(room, &eve).unwrap();
    Replica::meet([&mut bob, &mut eve]);
    eve.store.take_changes();
    eve.join(room, bob.code(room)).unwrap();
    Replica::meet([&mut bob, &mut eve]);
    eve.post(room, "back").unwrap();

    assert!(eve.store.take_changes().setbacks.is_empty(), "they have been told already");
    let all = ["(one)", "(two)", "(three)", "back"];
    assert_eq!(shown(&eve, room), all);

    let reader = eve.store.room(room).unwrap().unwrap().including_undelivered();
    let mut paged = Vec::new();
    let mut page = reader.before(Anchor::End, 3, ViewFilter::default()).unwrap();
    while page.len() == 3 {
        let anchor = Anchor::After(page[0].key);
        paged.splice(..0, page.drain(1..));
        page = reader.before(anchor, 3, ViewFilter::default()).unwrap();
    }
    paged.splice(..0, page);
    assert_eq!(words(paged), all);
    let only = ViewFilter { only_undelivered: true, ..ViewFilter::default() };
    assert_eq!(words(reader.before(Anchor::End, 2, only).unwrap()), all[1..3]);
}

#[test]
fn a_removal_from_a_parent_and_a_move_are_setbacks_too() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    let [below, moved] = ["below", "moved"].map(|title| bob.task(title, Some(room)));
    Replica::meet([&mut bob, &mut ana, &mut eve]);
    eve.post(below, "lost below").unwrap();
    ana.post(moved, "lost in the move").unwrap();
    bob.move_task(moved, &[]).unwrap();
    bob.remove(room, &eve).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut eve]);

    assert_eq!(shown(&eve, below), ["(lost below)"]);
    assert_eq!(eve.store.take_changes().setbacks, [room, below, moved].into());
    assert_eq!(shown(&ana, moved), ["(lost in the move)"]);
    assert_eq!(ana.store.take_changes().setbacks, [moved].into());
    assert!(bob.store.take_changes().setbacks.is_empty());
}

#[test]
fn what_follows_a_void_join_is_undelivered_until_the_next_join() {
    let (room, [mut bob, mut ana, eve, mut new]) = project();
    bob.remove(room, &eve).unwrap();
    ana.write(|writer| writer.invite(room, new.key())).unwrap();
    new.copy_from(&ana);
    new.write(|writer| writer.accept(room)).unwrap();
    new.post(room, "hello").unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert_eq!(new.standing(room), Some(Standing::Void));
    assert_eq!(new.store.take_changes().setbacks, [room].into());
    assert_eq!(shown(&new, room), ["(hello)"]);

    new.join(room, ana.code(room)).unwrap();
    Replica::meet([&mut bob, &mut ana, &mut new]);
    assert_eq!(shown(&new, room), ["hello"]);
    assert_eq!(count(&new, room), [0, 0]);
}
