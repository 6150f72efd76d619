//! `taskchat profiles`: the profiles in the data folder. It makes and opens none.

use anyhow::Result;
use serde::Serialize;

use crate::cli::args::OutputFormat;
use crate::cli::print::{self, Tone};
use crate::cli::profile_choice::ProfileChoice;
use crate::cli::table::Table;
use crate::server::Client;
use crate::store::Profile;

/// One line of `profiles --json`.
#[derive(Serialize)]
struct ProfileLine {
    name: String,
    folder: String,
    running: bool,
    /// Whether it is the one that this command line would use.
    current: bool,
}

pub fn list(choice: &ProfileChoice, format: OutputFormat) -> Result<()> {
    let mut lines = Vec::new();
    for profile in Profile::all_in_data_folder()? {
        lines.push(ProfileLine {
            name: profile.first_name().to_owned(),
            folder: profile.folder().display().to_string(),
            current: choice.is_choosing(&profile),
            running: Client::new(profile, print::to_stderr).is_node_running(),
        });
    }
    if lines.is_empty() && !format.json {
        print::note("there is no profile yet; `taskchat -n NAME` makes one");
    }
    Table::print_list(&lines, format, |line| {
        vec![
            (Tone::Strong, line.name.clone()),
            if line.running {
                (Tone::Good, "running".to_owned())
            } else {
                (Tone::Faint, "stopped".to_owned())
            },
            (Tone::Plain, if line.current { "current" } else { "" }.to_owned()),
            (Tone::Faint, line.folder.clone()),
        ]
    })
}
