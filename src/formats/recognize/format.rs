//! The formats that can be told apart.

/// What a file seems to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Markdown,
    TaskMessenger,
    /// Signed entries, as `taskchat export` prints them.
    Entries,
    /// What a node writes on a link.
    Frames,
    /// One of the files of `taskchat snapshot`.
    Snapshot,
    /// What a subcommand prints with `--json`, or `taskchat api`.
    Listing,
    Taskwarrior,
    TodoTxt,
    GitHub,
    Jira,
    Trello,
    Slack,
    ICalendar,
    Org,
    Csv,
    /// JSON that is none of the above.
    Json,
    /// Some other text, with its description.
    Text(&'static str),
    /// A binary format that is known by its signature, with its description.
    Binary(&'static str),
    /// What is not text, and has no known signature.
    BinaryData,
}

impl FileFormat {
    /// Ends the sentence "it seems to be …".
    pub fn description(self) -> &'static str {
        match self {
            Self::Markdown => "a Markdown checklist",
            Self::TaskMessenger => "task-messenger's JSON",
            Self::Entries => "an export of taskchat's signed entries",
            Self::Frames => "the frames of a taskchat link",
            Self::Snapshot => "a file of a taskchat snapshot",
            Self::Listing => "a listing that taskchat has printed as JSON",
            Self::Taskwarrior => "a Taskwarrior export in JSON",
            Self::TodoTxt => "a todo.txt list",
            Self::GitHub => "an export of GitHub issues in JSON",
            Self::Jira => "a Jira export in CSV",
            Self::Trello => "a Trello board in JSON",
            Self::Slack => "a Slack export in a ZIP archive",
            Self::ICalendar => "an iCalendar file",
            Self::Org => "an Org mode file",
            Self::Csv => "a table in CSV or TSV",
            Self::Json => "JSON from some other program",
            Self::Text(description) | Self::Binary(description) => description,
            Self::BinaryData => "binary data",
        }
    }

    /// Whether signed entries can stand inside such a file, as they do in a store or an archive.
    pub fn may_enclose_entries(self) -> bool {
        matches!(self, Self::Snapshot | Self::Binary(_))
    }
}
