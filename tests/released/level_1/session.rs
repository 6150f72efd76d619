//! Carrying out a transcript in an empty folder, and comparing what is printed with the record.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, fs, slice, thread};

use serde_json::Value;
use tempfile::TempDir;

use super::pattern::Bindings;
use super::transcript::{self, Action, Step};

/// Only a replay that fails waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);
const RETRY_PAUSE: Duration = Duration::from_millis(20);

/// These profiles have fixed keys, so that whatever is sorted by key has one order. The number is
/// each byte of the secret key.
const PROFILES: [(&str, u8); 3] = [("bob", 1), ("ana", 2), ("eve", 3)];

/// Replays `transcript` with `binary` as `taskchat`, and describes the first difference.
pub fn replay(transcript: &str, binary: &Path) -> Result<(), String> {
    let mut session = Session::new(binary);
    for step in transcript::parse(transcript) {
        session
            .perform(&step)
            .map_err(|why| format!("line {}, {:?}:\n{why}", step.line_number, step.action))?;
        // Entries of one millisecond are ordered by their ids, which differ from run to run. This
        // gives the entries of each step a later date than those of the step before.
        thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}

struct Session {
    /// Declared before the folder, so that they end before it is removed.
    programs: HashMap<String, Program>,
    bindings: Bindings,
    home: PathBuf,
    _folder: TempDir,
}

impl Session {
    fn new(binary: &Path) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let home = folder.path().canonicalize().unwrap();
        fs::create_dir(home.join("bin")).unwrap();
        symlink(binary.canonicalize().unwrap(), home.join("bin/taskchat")).unwrap();
        for (name, byte) in PROFILES {
            let profile = home.join("data/taskchat").join(name);
            fs::create_dir_all(&profile).unwrap();
            fs::write(profile.join("identity.key"), format!("{byte:02x}").repeat(32)).unwrap();
        }
        let bindings = Bindings::with_folder(home.to_str().unwrap());
        Self { programs: HashMap::new(), bindings, home, _folder: folder }
    }

    fn perform(&mut self, step: &Step) -> Result<(), String> {
        match &step.action {
            Action::Run { command } => self.run(command, step),
            Action::RunUntilItMatches { command } => self.run_until_it_matches(command, step),
            Action::Start { name, command } => {
                let program = Program::start(self.shell(&format!("exec {command}")));
                self.programs.insert(name.clone(), program);
                Ok(())
            }
            Action::Ask { name, line } => {
                let program = self.programs.get_mut(name).unwrap();
                program.write_line(&self.bindings.fill(line))?;
                let reply = program.take_line(is_reply)?;
                self.bindings.match_lines(&step.output, &[reply])
            }
            Action::WaitForLine { name } => {
                let program = self.programs.get_mut(name).unwrap();
                program.take_line(|line| {
                    self.bindings.match_lines(&step.output, slice::from_ref(line)).is_ok()
                })?;
                Ok(())
            }
            Action::Kill { name } => {
                drop(self.programs.remove(name).unwrap());
                Ok(())
            }
        }
    }

    fn shell(&self, command: &str) -> Command {
        let path = format!("{}/bin:{}", self.home.display(), env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &self.bindings.fill(command)])
            .current_dir(&self.home)
            .env_clear()
            .env("PATH", path)
            .env("HOME", &self.home)
            .env("XDG_DATA_HOME", self.home.join("data"))
            .env("XDG_CONFIG_HOME", self.home.join("config"))
            .env("TZ", "UTC0");
        shell
    }

    fn run(&mut self, command: &str, step: &Step) -> Result<(), String> {
        let output = self.shell(command).output().unwrap();
        if output.status.code() != Some(step.status) {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(format!(
                "expected status {}, and got {}\n{said}",
                step.status, output.status
            ));
        }
        let lines: Vec<String> = output.stdout.lines().map(Result::unwrap).collect();
        self.bindings.match_lines(&step.output, &lines)
    }

    fn run_until_it_matches(&mut self, command: &str, step: &Step) -> Result<(), String> {
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let outcome = self.run(command, step);
            if outcome.is_ok() || Instant::now() >= deadline {
                return outcome;
            }
            thread::sleep(RETRY_PAUSE);
        }
    }
}

fn is_reply(line: &String) -> bool {
    serde_json::from_str::<Value>(line).is_ok_and(|event| event["event"] == "reply")
}

/// A program in the background, which is killed when this is dropped.
struct Program {
    child: Child,
    lines: Receiver<String>,
    /// What it has printed and no step has taken yet. Events of different kinds come in no fixed
    /// order, so a later step may want one of these.
    passed_over: Vec<String>,
}

impl Program {
    fn start(mut command: Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            for line in output.lines().map_while(Result::ok) {
                if sender.send(line).is_err() {
                    break;
                }
            }
        });
        Self { child, lines, passed_over: Vec::new() }
    }

    fn write_line(&mut self, line: &str) -> Result<(), String> {
        let input = self.child.stdin.as_mut().unwrap();
        writeln!(input, "{line}").map_err(|error| format!("cannot write the line: {error}"))
    }

    /// Takes the first line that `is_wanted`, and waits for one if need be.
    fn take_line(&mut self, mut is_wanted: impl FnMut(&String) -> bool) -> Result<String, String> {
        if let Some(index) = self.passed_over.iter().position(&mut is_wanted) {
            return Ok(self.passed_over.remove(index));
        }
        let deadline = Instant::now() + TIMEOUT;
        while let Some(time_left) = deadline.checked_duration_since(Instant::now())
            && let Ok(line) = self.lines.recv_timeout(time_left)
        {
            if is_wanted(&line) {
                return Ok(line);
            }
            self.passed_over.push(line);
        }
        Err(format!("the line did not come, only these:\n{}", self.passed_over.join("\n")))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
