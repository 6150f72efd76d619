//! `taskchat man`: the manual page.

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

use crate::cli::args::Cli;
use crate::cli::print;

/// Prints one page, with a section for each subcommand.
pub fn man_page() -> Result<()> {
    let mut page = Vec::new();
    Man::new(Cli::command()).render(&mut page)?;

    let mut program = Cli::command().disable_help_subcommand(true);
    // Building gives each subcommand its full name, such as `taskchat task new`.
    program.build();
    for subcommand in program.get_subcommands() {
        write_section(&mut page, subcommand)?;
        for nested in subcommand.get_subcommands() {
            write_section(&mut page, nested)?;
        }
    }
    print::document(&page)
}

/// Writes the `--help` of `subcommand` as a section of preformatted roff.
fn write_section(page: &mut Vec<u8>, subcommand: &clap::Command) -> io::Result<()> {
    let title = subcommand.get_bin_name().unwrap_or_default().to_uppercase();
    let help = subcommand.clone().render_help().to_string();
    // The flags that choose a profile are the same everywhere, and the top of the page has them.
    let own_help = help.split("\nProfile:").next().unwrap_or_default();
    // In roff `\e` is a backslash, and `\&` keeps a line that begins with a dot from being a
    // request.
    let body = own_help.replace('\\', "\\e").replace('\n', "\n\\&");
    writeln!(page, ".SH \"{title}\"\n.nf\n{body}\n.fi")
}
