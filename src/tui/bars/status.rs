//! The node as the bottom line tells of it: the user's name, the network, the links, who is online.
//!
//! A link's state is shown while it is the only one, or if something is wrong with it. Otherwise the
//! links are counted. Where the line is short, words get shorter and then give way. What is wrong
//! never does: it gets lines of its own instead.

use ratatui::text::{Line, Span};

use crate::api::{LinkState, LinkStatus, NodePlace, Status};
use crate::tui::text::{spans, wrap};
use crate::tui::theme;

const NO_NODE: &str = "no node is running, so what you write waits here; /start starts one";
/// What is wrong gets no more lines than this.
const MAX_TROUBLE_LINES: usize = 2;

type Item = Vec<Span<'static>>;

pub struct StatusBar<'a> {
    /// `None` until the node has told it.
    pub status: Option<&'a Status>,
    pub place: NodePlace,
}

#[derive(Default)]
pub struct StatusLines {
    /// It shares its line with the keys.
    pub summary: Vec<Span<'static>>,
    /// They stand above that.
    pub trouble: Vec<Line<'static>>,
}

impl StatusBar<'_> {
    /// The summary gets `summary_width` of the screen's `width`.
    pub fn lines(&self, summary_width: usize, width: usize) -> StatusLines {
        let Some(status) = self.status else { return StatusLines::default() };
        let name = vec![Span::styled(wrap::clip_name(&status.name, width), theme::STRONG)];
        if self.place == NodePlace::Nowhere {
            let summary = spans::dotted([name, vec![Span::styled("offline", theme::PENDING)]]);
            return StatusLines { summary, trouble: trouble_lines(NO_NODE, width) };
        }

        let first_that_fits = |links: &Item, needs_links: bool| {
            self.longest_summary(status, &name, links, needs_links, summary_width)
        };
        let wrong: Vec<String> =
            status.links.iter().filter(|link| is_wrong(link)).map(ToString::to_string).collect();
        let mut trouble = Vec::new();
        if !wrong.is_empty() {
            let text = wrong.join("; ");
            let item = spans::clip([Span::styled(text.clone(), theme::PENDING)], width);
            if let Some(summary) = first_that_fits(&item, true) {
                return StatusLines { summary, trouble };
            }
            trouble = trouble_lines(&text, width);
        }
        let links = if wrong.len() == 1 && status.links.len() == 1 {
            Vec::new()
        } else {
            links_item(&status.links)
        };
        let summary = first_that_fits(&links, false);
        StatusLines {
            summary: summary.unwrap_or_else(|| spans::clip(name, summary_width)),
            trouble,
        }
    }

    /// The longest of the ways to put it that fits in `width`.
    fn longest_summary(
        &self,
        status: &Status,
        name: &Item,
        links: &Item,
        needs_links: bool,
        width: usize,
    ) -> Option<Item> {
        let word = if status.is_closed { "closed" } else { "open" };
        let style = if status.is_closed { theme::FAINT } else { theme::PENDING };
        let network = vec![Span::styled(format!("{word} network"), style)];
        let short_network = vec![Span::styled(word, style)];
        let [online, short_online] = online_items(&status.online);
        let is_lasting = self.place.is_lasting();
        let lasting = Vec::from_iter(is_lasting.then(|| Span::styled("always on", theme::FAINT)));

        let mut choices = vec![
            vec![name, &network, &lasting, links, &online],
            vec![name, &network, links, &online],
        ];
        // While nobody is online, the link says more than that does.
        if needs_links || status.online.is_empty() {
            choices.extend([vec![name, &network, links], vec![name, &short_network, links]]);
        }
        if !needs_links {
            choices.extend([
                vec![name, &network, &online],
                vec![name, &network, &short_online],
                vec![name, &short_network, &short_online],
                vec![name, &short_online],
            ]);
        }
        let mut summaries =
            choices.into_iter().map(|items| spans::dotted(items.into_iter().cloned()));
        summaries.find(|summary| wrap::span_columns(summary) <= width)
    }
}

fn is_wrong(link: &LinkStatus) -> bool {
    let has_bad_state = match link.state {
        LinkState::Connecting | LinkState::NoReader | LinkState::Looped => true,
        LinkState::CatchingUp => link.percent.is_some(),
        LinkState::Listening | LinkState::Waiting | LinkState::OneWay | LinkState::Connected => {
            false
        }
    };
    has_bad_state
        || link.trouble.is_some()
        || link.is_full
        || link.bad_lines > 0
        || link.waiting_entries > 0
}

fn links_item(links: &[LinkStatus]) -> Item {
    let is_port = |link: &&LinkStatus| link.state == LinkState::Listening;
    let others = links.len() - links.iter().filter(is_port).count();
    let text = match links {
        [] => "no link".to_owned(),
        [only] => format!("{} {}", only.label, only.state.word()),
        _ if others == 0 => "listening".to_owned(),
        _ if others == 1 => "1 link".to_owned(),
        _ => format!("{others} links"),
    };
    let is_waiting = links.iter().all(|link| link.state == LinkState::Waiting);
    let style = if is_waiting { theme::PENDING } else { theme::FAINT };
    vec![Span::styled(wrap::clip(&text, usize::MAX), style)]
}

/// With the names, and with only their number.
fn online_items(online: &[String]) -> [Item; 2] {
    let [long, short] = match online {
        [] => return ["nobody online", "alone"].map(|text| vec![Span::styled(text, theme::FAINT)]),
        [only] => [format!("online: {only}"), "1 online".to_owned()],
        all => {
            [format!("{} online: {}", all.len(), all.join(", ")), format!("{} online", all.len())]
        }
    };
    [long, short].map(|text| vec![Span::styled(wrap::clip(&text, usize::MAX), theme::GOOD)])
}

fn trouble_lines(text: &str, width: usize) -> Vec<Line<'static>> {
    let mut lines = wrap::lines(text, width.saturating_sub(1));
    if lines.len() > MAX_TROUBLE_LINES {
        lines.truncate(MAX_TROUBLE_LINES);
        let last = lines.pop().unwrap_or_default();
        lines.push(wrap::clip(&last, width.saturating_sub(12)) + "; see /links");
    }
    lines.into_iter().map(|line| Line::styled(format!(" {line}"), theme::PENDING)).collect()
}
