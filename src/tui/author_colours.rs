//! Which colour each name has, so that no two people in a room share one.
//!
//! Each person takes the first colour that is free. If there is one for everybody who is known, they
//! take them in the order of their keys, and so have the same colour in every room and on every node.
//! In a larger network they take them anew in each room, as they appear. Only in a room with more
//! people than colours do some repeat.

use std::collections::BTreeMap;

use ratatui::style::Style;

use super::theme;
use crate::api::AuthorId;

#[derive(Clone, Debug)]
pub struct AuthorColours {
    colour_count: usize,
    numbers: BTreeMap<AuthorId, usize>,
}

impl AuthorColours {
    pub fn new(colour_count: usize) -> Self {
        Self { colour_count, numbers: BTreeMap::new() }
    }

    /// The colours with which every room begins, among `everyone` who is known.
    pub fn among(&self, mut everyone: Vec<AuthorId>) -> Self {
        let mut colours = Self::new(self.colour_count);
        if everyone.len() <= self.colour_count {
            everyone.sort();
            colours.introduce(everyone);
        }
        colours
    }

    /// Gives a colour to each of `people` who has none.
    pub fn introduce(&mut self, people: impl IntoIterator<Item = AuthorId>) {
        for key in people {
            let next = self.numbers.len() % self.colour_count;
            self.numbers.entry(key).or_insert(next);
        }
    }

    pub fn style(&self, key: AuthorId) -> Style {
        self.numbers.get(&key).map_or(theme::STRONG, |number| theme::author(*number))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// Keys that are alike in their first bytes, from which a colour might be derived.
    fn keys(count: u8) -> Vec<AuthorId> {
        (0..count)
            .map(|last| AuthorId(std::array::from_fn(|at| last * u8::from(at == 31))))
            .collect()
    }

    #[test]
    fn people_in_a_room_differ_however_many_others_are_known() {
        for known in [16, 200] {
            let everyone = keys(known);
            let in_room = &everyone[everyone.len() - 16..];
            let mut colours = AuthorColours::new(16).among(everyone.clone());
            colours.introduce(in_room.iter().copied());
            let styles: HashSet<Style> = in_room.iter().map(|key| colours.style(*key)).collect();
            assert_eq!(styles.len(), 16);
        }
    }

    #[test]
    fn in_a_small_team_everyone_has_one_colour_whoever_writes_first() {
        let team = keys(4);
        let mut one_room = AuthorColours::new(16).among(team.clone());
        let mut another = AuthorColours::new(16).among(team.iter().rev().copied().collect());
        one_room.introduce([team[3]]);
        another.introduce([team[1], team[3]]);
        assert_eq!(one_room.style(team[3]), another.style(team[3]));
    }
}
