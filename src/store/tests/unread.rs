//! The unread counts are those of what there is to read.

use super::setup::{project, refs};
use crate::entry::{EntryId, RoomId};
use crate::room::{Content, TARGET};
use crate::store::fixture::Replica;
use crate::store::{Mark, Unread};

const LOBBY: RoomId = RoomId::Lobby;

fn counts(replica: &Replica, room: RoomId) -> [u64; 2] {
    let Unread { count, mentions } = replica.store.unread(room).unwrap();
    [count, mentions]
}

fn amend(replica: &mut Replica, room: RoomId, target: EntryId, content: &Content) {
    replica.write(|writer| writer.append(room, content, &refs(&[(TARGET, target)]))).unwrap();
}

fn edit(text: &str) -> Content {
    Content::Edit { text: text.to_owned() }
}

#[test]
fn a_deleted_message_is_no_longer_unread() {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    let mention = ana.post(LOBBY, "bob, look").unwrap();
    let plain = ana.post(LOBBY, "plain").unwrap();
    bob.copy_from(&ana);
    assert_eq!(counts(&bob, LOBBY), [2, 1]);

    for (target, expected) in [(mention, [1, 0]), (mention, [1, 0]), (plain, [0, 0])] {
        amend(&mut ana, LOBBY, target, &Content::Delete {});
        bob.copy_from(&ana);
        assert_eq!(counts(&bob, LOBBY), expected);
    }
    assert!(bob.store.all_unread().unwrap().is_empty());
}

#[test]
fn an_edit_adds_or_drops_a_mention_while_the_message_is_unread() {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    let text = ana.post(LOBBY, "someone, look").unwrap();
    bob.copy_from(&ana);
    for (words, mentions) in [("bob, look", 1), ("eve, look", 0)] {
        amend(&mut ana, LOBBY, text, &edit(words));
        bob.copy_from(&ana);
        assert_eq!(counts(&bob, LOBBY), [1, mentions]);
        assert_eq!(bob.store.take_changes().mentions.len() as u64, mentions);
    }

    bob.store.mark_read(LOBBY).unwrap();
    ana.post(LOBBY, "bob, more").unwrap();
    amend(&mut ana, LOBBY, text, &Content::Delete {});
    bob.copy_from(&ana);
    assert_eq!(counts(&bob, LOBBY), [1, 1]);
}

#[test]
fn a_block_or_a_removal_takes_its_authors_messages_out_of_the_counts() {
    let (room, [mut bob, mut ana, mut eve, _]) = project();
    eve.post(room, "ana, psst").unwrap();
    bob.post(room, "plain").unwrap();
    ana.copy_from(&eve);
    ana.copy_from(&bob);
    assert_eq!(counts(&ana, room), [2, 1]);

    ana.store.take_changes();
    for mark in [Mark::Blocked, Mark::Banned] {
        ana.write(|writer| writer.set_mark(eve.key(), mark, None)).unwrap();
        assert_eq!(counts(&ana, room), [1, 0]);
    }
    assert_eq!(ana.store.take_changes().rooms, [room].into());
    for (mark, expected) in [(Mark::Blocked, [1, 0]), (Mark::Banned, [2, 1])] {
        ana.write(|writer| writer.clear_mark(eve.key(), mark)).unwrap();
        assert_eq!(counts(&ana, room), expected);
    }

    bob.remove(room, &eve).unwrap();
    ana.copy_from(&bob);
    assert_eq!(counts(&ana, room), [1, 0]);
}

#[test]
fn a_mention_in_the_lobby_survives_a_rebuild_and_a_restore() {
    let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
    ana.post(LOBBY, "bob, look").unwrap();
    bob.copy_from(&ana);
    bob.store.rebuild().unwrap();
    assert_eq!(counts(&bob, LOBBY), [1, 1]);

    let mut restored = Replica::new(0);
    restored.copy_from(&ana);
    assert_eq!(counts(&restored, LOBBY), [1, 1]);
}

#[test]
fn after_any_changes_the_counts_are_those_of_the_view() {
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [mut bob, mut ana] = Replica::team(["bob", "ana"]);
        let mut name = "bob";
        let mut texts = vec![ana.post(LOBBY, "first").unwrap()];
        for _ in 0..60 {
            let word = ["bob", "rob", "plain"][random.usize(0..3)];
            let target = texts[random.usize(0..texts.len())];
            match random.usize(0..12) {
                0..=3 => texts.push(ana.post(LOBBY, word).unwrap()),
                4..=6 => amend(&mut ana, LOBBY, target, &edit(word)),
                7 => amend(&mut ana, LOBBY, target, &Content::Delete {}),
                8 => bob.write(|writer| writer.set_mark(ana.key(), Mark::Blocked, None)).unwrap(),
                9 => _ = bob.write(|writer| writer.clear_mark(ana.key(), Mark::Blocked)).unwrap(),
                10 => {
                    name = if name == "bob" { "rob" } else { "bob" };
                    bob.write(|writer| writer.introduce(name)).unwrap();
                }
                _ => bob.store.mark_read(LOBBY).unwrap(),
            }
            if random.bool() {
                bob.copy_from(&ana);
            }

            let read_up_to = bob.store.read_position(LOBBY).unwrap().up_to;
            let mut unread = bob.view(LOBBY);
            unread.retain(|stored| stored.seq > read_up_to && stored.content.is_text());
            let mentions = unread.iter().filter(|stored| stored.content == Content::text(name));
            assert_eq!(
                counts(&bob, LOBBY),
                [unread.len() as u64, mentions.count() as u64],
                "{seed}"
            );
        }
        let before = counts(&bob, LOBBY);
        bob.store.rebuild().unwrap();
        assert_eq!(counts(&bob, LOBBY), before, "{seed}");
    }
}
