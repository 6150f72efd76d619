//! The lines above the rooms, which lead to the inbox, the agenda, the activity and the saved
//! views.

use ratatui::text::{Line, Span};

use crate::api::{AgendaPart, AgendaSection, SavedView};
use crate::tui::input::{KeyAction, Keymap, OverviewKey};
use crate::tui::text::{spans, wrap};
use crate::tui::theme;

const OVERVIEWS: [(OverviewKey, &str); 3] = [
    (OverviewKey::Inbox, "Inbox"),
    (OverviewKey::Agenda, "Today"),
    (OverviewKey::Activity, "Activity"),
];
/// On a lower screen the rooms need all the lines.
const MIN_SCREEN_HEIGHT: usize = 16;

#[derive(Default)]
pub struct Shortcuts {
    pub inbox_count: usize,
    overdue_count: usize,
    due_today_count: usize,
    pub views: Vec<SavedView>,
}

/// What a line leads to.
pub enum Shortcut<'a> {
    Overview(OverviewKey),
    View(&'a SavedView),
}

impl Shortcuts {
    pub fn set_agenda(&mut self, sections: &[AgendaSection]) {
        let total =
            |part| sections.iter().find(|each| each.section == part).map_or(0, |each| each.total);
        self.overdue_count = total(AgendaPart::Overdue);
        self.due_today_count = total(AgendaPart::Today);
    }

    /// Views get no more than a sixth of the screen.
    pub fn height(&self, screen_height: usize) -> usize {
        if screen_height < MIN_SCREEN_HEIGHT {
            0
        } else {
            OVERVIEWS.len() + self.views.len().min(screen_height / 6)
        }
    }

    pub fn at_line(&self, number: usize) -> Option<Shortcut<'_>> {
        match OVERVIEWS.get(number) {
            Some((overview, _)) => Some(Shortcut::Overview(*overview)),
            None => self.views.get(number - OVERVIEWS.len()).map(Shortcut::View),
        }
    }

    /// `open` is the overview that is shown, and `filter` the name of the explorer's filter.
    pub fn lines(
        &self,
        width: usize,
        keymap: &Keymap,
        open: Option<OverviewKey>,
        filter: &str,
    ) -> Vec<Line<'static>> {
        let mut lines = Vec::new();
        for (overview, name) in OVERVIEWS {
            let is_open = open == Some(overview);
            let marker = if is_open { theme::SELECTED } else { theme::UNMARKED };
            let count = self.count(overview);
            let style = if count.is_some() { theme::STRONG } else { theme::PLAIN };
            let key = keymap.first_key(KeyAction::Open(overview)).unwrap_or_default();
            let left = vec![
                marker.symbol.into(),
                Span::styled(format!("{name:9}"), style),
                Span::styled(key, theme::FAINT),
            ];
            let mut line = spans::spread(left, vec![count.unwrap_or_default(), " ".into()], width);
            if is_open {
                for span in &mut line.spans {
                    span.style = theme::SELECTED.style;
                }
            }
            lines.push(line);
        }
        for view in &self.views {
            let style = if view.name == filter { theme::PENDING } else { theme::PLAIN };
            let name = wrap::clip_label(&view.name, width.saturating_sub(4));
            lines.push(vec![Span::styled(" ≡ ", theme::FAINT), Span::styled(name, style)].into());
        }
        lines
    }

    fn count(&self, overview: OverviewKey) -> Option<Span<'static>> {
        let (count, style) = match overview {
            OverviewKey::Inbox => (self.inbox_count, theme::MENTION.style),
            OverviewKey::Agenda if self.overdue_count > 0 => {
                (self.overdue_count + self.due_today_count, theme::TROUBLE)
            }
            OverviewKey::Agenda => (self.due_today_count, theme::STRONG),
            OverviewKey::Activity | OverviewKey::Board => return None,
        };
        (count > 0).then(|| Span::styled(count.to_string(), style))
    }
}
