//! What an overview asks of the node.

use crate::api::{ActivityQuery, AgendaQuery, Command, InboxQuery, TaskQuery};
use crate::tui::calendar::Calendar;
use crate::tui::input::OverviewKind;

/// The most items in a list, in a section or in a column. A query finds any others.
const MAX_ITEMS: usize = 200;

pub fn command_for(kind: &OverviewKind, calendar: &Calendar) -> Command {
    let now = calendar.now();
    let limit = Some(MAX_ITEMS);
    let tasks = |query: &String| TaskQuery {
        query: query.clone(),
        limit,
        all: false,
        hide_archived: true,
        now: now.clone(),
    };
    match kind {
        OverviewKind::Agenda { peer } => {
            Command::Agenda(AgendaQuery { peer: peer.clone(), limit, only_due: false, now })
        }
        OverviewKind::Inbox => Command::Inbox(InboxQuery { limit, now, ..InboxQuery::default() }),
        OverviewKind::Activity(query) => Command::Activity(ActivityQuery { now, ..query.clone() }),
        OverviewKind::List(query) => Command::FindTasks(tasks(query)),
        OverviewKind::Board(query) => Command::Board(tasks(query)),
    }
}
