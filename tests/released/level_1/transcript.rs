//! The form of the files in `records`: commands, each followed by what the release printed for it.
//!
//! | line | means |
//! | --- | --- |
//! | `$ COMMAND` | runs a line of shell |
//! | `~ COMMAND` | runs it again and again, until it prints what is recorded |
//! | `& NAME COMMAND` | starts a program in the background |
//! | `> NAME LINE` | gives that program, a `taskchat api`, a line and takes its reply |
//! | `< NAME` | waits for a line from that program, and passes over any others |
//! | `! NAME` | kills that program |
//! | `\| LINE` | is a recorded line of standard output, with [placeholders](super::pattern) |
//! | `? STATUS` | is the recorded exit status, where that is not 0 |
//!
//! Empty lines, and those that begin with `#`, are for the reader. Standard error is for people,
//! and is not recorded.

#[derive(Debug)]
pub enum Action {
    Run { command: String },
    RunUntilItMatches { command: String },
    Start { name: String, command: String },
    Ask { name: String, line: String },
    WaitForLine { name: String },
    Kill { name: String },
}

#[derive(Debug)]
pub struct Step {
    pub line_number: usize,
    pub action: Action,
    pub output: Vec<String>,
    pub status: i32,
}

pub fn parse(transcript: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for (line_number, line) in (1..).zip(transcript.lines()) {
        let (sign, rest) = split_first_word(line);
        match sign.as_str() {
            "" | "#" => {}
            "|" => steps.last_mut().unwrap().output.push(rest),
            "?" => steps.last_mut().unwrap().status = rest.parse().unwrap(),
            _ => {
                let action = parse_action(&sign, rest);
                steps.push(Step { line_number, action, output: Vec::new(), status: 0 });
            }
        }
    }
    steps
}

fn parse_action(sign: &str, rest: String) -> Action {
    let (name, after_name) = split_first_word(&rest);
    match sign {
        "$" => Action::Run { command: rest },
        "~" => Action::RunUntilItMatches { command: rest },
        "&" => Action::Start { name, command: after_name },
        ">" => Action::Ask { name, line: after_name },
        "<" => Action::WaitForLine { name },
        "!" => Action::Kill { name },
        _ => panic!("no line of a transcript begins with {sign}"),
    }
}

fn split_first_word(line: &str) -> (String, String) {
    let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
    (word.to_owned(), rest.to_owned())
}
