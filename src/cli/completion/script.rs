//! The script for each shell: clap's, with a few lines that ask taskchat for names first.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::slot::words_of;
use crate::cli::args::Cli;
use crate::cli::print;

/// How the function begins in clap's scripts for bash and zsh.
const FUNCTION_START: &str = "_taskchat() {\n";

const BASH: &str = r#"    local names
    if names=$(TASKCHAT_COMPLETE=bash "$1" "${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null); then
        COMPREPLY=()
        local name
        while IFS= read -r name; do COMPREPLY+=("$name"); done <<<"$names"
        if [[ ${COMPREPLY[0]} == *: ]]; then compopt -o nospace 2>/dev/null; fi
        return 0
    fi
"#;

const ZSH: &str = r#"    local names
    if names=$(TASKCHAT_COMPLETE=zsh ${words[1]} "${(j: :)words[1,CURRENT]}" 2>/dev/null); then
        local -a suffix
        if [[ $names == *: ]]; then suffix=(-S ''); fi
        compadd "${suffix[@]}" -M 'm:{[:lower:]}={[:upper:]}' -- "${(@f)names}" && return 0
    fi
"#;

const FISH: &str = r#"
function __fish_taskchat_names
    set -l line (commandline --current-process --cut-at-cursor | string collect)
    TASKCHAT_COMPLETE=fish taskchat "$line" 2>/dev/null
end
complete -c taskchat -n '__fish_taskchat_names >/dev/null' -f -a '(__fish_taskchat_names)'
"#;

pub fn print_script(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "taskchat", &mut script);
    let script = String::from_utf8(script)?;
    let with_start =
        |lines: &str| script.replacen(FUNCTION_START, &format!("{FUNCTION_START}{lines}"), 1);
    let script = match shell {
        Shell::Bash => with_start(BASH),
        Shell::Zsh => with_start(ZSH),
        // A flag's value is completed only by that flag's own line.
        Shell::Fish => script.replace(" -r\n", " -r -a '(__fish_taskchat_names)'\n") + FISH,
        _ => script,
    };
    print::document(script.as_bytes())
}

/// What bash must put after the text that is `kept`, so that the last word of the line becomes
/// `word`.
///
/// Bash replaces only what follows a colon, an equals sign or an opening quote, and inserts it as
/// it stands. Titles are others' text, so all that the shell would act on is escaped.
pub fn bash_replacement(kept: &str, word: &str) -> Option<String> {
    let rest = word.strip_prefix(words_of(kept)?.last()?.as_str())?;
    let open_quote = kept
        .chars()
        .last()
        .filter(|c| ['"', '\''].contains(c) && shell_words::split(kept).is_err());
    let mut escaped = String::new();
    for character in rest.chars() {
        match (open_quote, character) {
            (Some('\''), '\'') => escaped.push_str(r"'\''"),
            (Some('"'), '!') => escaped.push_str(r#""\!""#),
            (Some('"'), '"' | '$' | '`' | '\\') => escaped.extend(['\\', character]),
            (None, _)
                if character.is_ascii()
                    && !character.is_ascii_alphanumeric()
                    && !"-_./:,+@".contains(character) =>
            {
                escaped.extend(['\\', character]);
            }
            _ => escaped.push(character),
        }
    }
    Some(escaped)
}
