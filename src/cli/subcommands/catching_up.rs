//! What has happened: `inbox`, `activity` and `stats`.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use crate::api::{
    ActivityQuery, Command, Failure, InboxItem, InboxQuery, InboxReason, Reply, StatsQuery,
    local_time, today,
};
use crate::cli::args::{ActivityArgs, InboxArgs, InboxSubcommand, StatsArgs};
use crate::cli::message_lines;
use crate::cli::print::{self, Part, Tone};
use crate::cli::table::Table;
use crate::server::Client;

/// The width of a chart that does not go to a terminal.
const CHART_COLUMNS: usize = 80;

pub fn inbox(client: &Client, args: InboxArgs) -> Result<()> {
    let mut query = InboxQuery { limit: Some(args.limit), ..InboxQuery::everything() };
    if let Some(InboxSubcommand::Clear { ids, all }) = args.subcommand {
        query = InboxQuery { clear: ids, clear_all: all, limit: Some(0), ..query };
        client.execute(Command::Inbox(query))?;
        return Ok(());
    }
    let Reply::Inbox(mut inbox) = client.execute(Command::Inbox(query))? else {
        bail!(Failure::unexpected_reply())
    };
    // As in a log, the newest is at the end.
    inbox.items.reverse();
    let zone = TimeZone::system();
    Table::print_list(&inbox.items, args.format, |item| inbox_cells(item, &zone))?;
    if inbox.total > inbox.items.len() {
        print::note(&format!(
            "{} older ones are left out; --limit allows more",
            inbox.total - inbox.items.len()
        ));
    } else if inbox.total == 0 && !args.format.json {
        print::note("the inbox is empty");
    }
    Ok(())
}

fn inbox_cells(item: &InboxItem, zone: &TimeZone) -> Vec<Part> {
    let time = local_time(item.since, zone).map(|time| time.strftime("%-d %b").to_string());
    let tone = match item.reason {
        InboxReason::Due => Tone::Trouble,
        InboxReason::Unblocked => Tone::Good,
        InboxReason::Mention
        | InboxReason::Reply
        | InboxReason::Direct
        | InboxReason::Assignment
        | InboxReason::Invitation => Tone::Pending,
    };
    vec![
        (Tone::Faint, format!("{:.8}", item.hit.row.message.id)),
        (Tone::Faint, time.unwrap_or_default()),
        (tone, item.reason.word().to_owned()),
        (Tone::Label, item.hit.title.clone()),
        (Tone::Plain, item.summary(today())),
    ]
}

pub fn activity(client: &Client, args: ActivityArgs) -> Result<()> {
    let ActivityArgs { since, by, under, limit, markdown, format } = args;
    let is_since_chosen = since.is_some();
    let query =
        ActivityQuery { since, by, under, limit: Some(limit), markdown, ..ActivityQuery::recent() };
    let activity = match client.execute(Command::Activity(query))? {
        Reply::Text(text) => return print::lines(text.lines()),
        Reply::Activity(activity) => activity,
        _ => bail!(Failure::unexpected_reply()),
    };
    let zone = TimeZone::system();
    for hit in &activity.hits {
        if format.json {
            print::json(hit)?;
        } else {
            message_lines::print_start_of_hit(hit, &zone)?;
        }
    }
    if activity.has_older {
        print::note("there is more before this; --limit allows more");
    } else if !is_since_chosen && !format.json {
        print::note(&format!(
            "this is since {}; --since chooses another time",
            activity.since_in_words(&zone)
        ));
    }
    Ok(())
}

pub fn stats(client: &Client, args: StatsArgs) -> Result<()> {
    let query = StatsQuery { days: args.days, ..StatsQuery::of(args.room) };
    let Reply::Stats(stats) = client.execute(Command::Stats(query))? else {
        bail!(Failure::unexpected_reply())
    };
    let width = print::terminal_width().unwrap_or(CHART_COLUMNS);
    print::item(&stats, args.format, |stats| stats.lines(width))
}
