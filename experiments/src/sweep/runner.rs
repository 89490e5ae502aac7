//! Starts a process for each run, so many at a time.

use super::record::Outcome;
use super::worker::{End, Message, Order};
use super::{Folder, Plan, Run};
use crate::Error;
use crate::plugs::embedding_interpreter;
use crate::signals::was_asked_to_stop;
use iesim_surrogates::Cache;
use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

/// How soon an interrupt is noticed.
const TICK: Duration = Duration::from_millis(50);
/// Of what a crashing process has printed last [bytes].
const MOST_LAST_WORDS: usize = 600;

pub enum Event<'e> {
    /// In runs, with the shares of those under way.
    Progress(f64),
    Note(&'e str),
    Failed(Run, &'e str),
}

#[derive(Default)]
pub struct Tally {
    pub ok: usize,
    pub failed: usize,
    /// Whether any run has written a checkpoint.
    pub has_saved: bool,
}

pub struct Runner<'r> {
    pub folder: &'r Folder,
    pub plan: &'r Plan,
    pub jobs: usize,
    pub interrupt: &'r AtomicBool,
}

struct Process {
    run: Run,
    child: Child,
    reached: f64,
    end: Option<End>,
    /// Reads its stderr.
    last_words: JoinHandle<String>,
}

/// From the process of a point; `None` when it has closed its output.
type Line = (usize, Option<String>);

/// The program that is iesim, and the arguments before iesim's own.
pub(super) fn own_command() -> Result<(PathBuf, &'static [&'static str]), Error> {
    if let Some(python) = embedding_interpreter() {
        return Ok((python.into(), &["-P", "-m", "iesim"]));
    }
    let lost = |cause| Error::failed(format!("cannot find the iesim binary: {cause}"));
    Ok((std::env::current_exe().map_err(lost)?, &[]))
}

impl Runner<'_> {
    /// A run that is stopped stays unsettled. Fails, once all processes have ended, if no more can be done.
    pub fn run(&self, runs: &[Run], tell: &mut dyn FnMut(Event)) -> Result<Tally, Error> {
        let ((binary, prefix), (sender, lines)) = (own_command()?, mpsc::channel::<Line>());
        // Networks must be trained once, also where the user has no cache.
        let has_cache = Cache::of_user().is_some_and(|cache| std::fs::create_dir_all(cache.folder).is_ok());
        let (mut fresh, mut put_off) = (runs.iter().map(|&run| (run, false)), VecDeque::new());
        let (mut active, mut tally, mut fatal) = (HashMap::<usize, Process>::new(), Tally::default(), None);
        loop {
            while active.len() < self.jobs && fatal.is_none() && !self.interrupt.load(Relaxed) {
                let Some((run, waits)) = fresh.next().or_else(|| put_off.pop_front()) else { break };
                match self.start(Command::new(&binary).args(prefix), has_cache, run, waits, sender.clone()) {
                    Ok(process) => _ = active.insert(run.point, process),
                    Err(cause) => fatal = Some(format!("cannot start {}: {cause}", binary.display())),
                }
            }
            if fatal.is_some() || self.interrupt.load(Relaxed) {
                active.values_mut().for_each(|process| process.child.stdin = None);
            }
            if active.is_empty() {
                return fatal.map_or(Ok(tally), |cause| Err(Error::failed(cause)));
            }
            let Ok((point, line)) = lines.recv_timeout(TICK) else { continue };
            if let Some((line, process)) = line.zip(active.get_mut(&point)) {
                match serde_json::from_str(&line) {
                    Ok(Message::Reached(share)) => process.reached = share,
                    Ok(Message::Note(note)) => tell(Event::Note(&note)),
                    Ok(Message::Continues(seconds)) => {
                        tell(Event::Note(&format!("note: {} continues from {seconds} s", process.run.name)));
                    }
                    Ok(Message::Saved) => tally.has_saved = true,
                    Ok(Message::End(end)) => process.end = Some(end),
                    Err(_) => {}
                }
            } else if let Some(process) = active.remove(&point) {
                let run = process.run;
                match self.reap(process) {
                    End::Ok => tally.ok += 1,
                    End::Failed(cause) => {
                        tally.failed += 1;
                        tell(Event::Failed(run, &cause));
                    }
                    End::Busy => put_off.push_back((run, true)),
                    End::Stopped => {}
                    End::Fatal(cause) => fatal = fatal.or(Some(cause)),
                }
            }
            let under_way: f64 = active.values().map(|process| process.reached).sum();
            tell(Event::Progress((tally.ok + tally.failed) as f64 + under_way));
        }
    }

    fn start(
        &self,
        command: &mut Command,
        has_cache: bool,
        run: Run,
        waits: bool,
        lines: Sender<Line>,
    ) -> io::Result<Process> {
        let Plan { sweep, build, .. } = self.plan;
        let order = serde_json::to_string(&Order {
            build: build.clone(),
            folder: self.folder.clone(),
            name: run.name,
            point: sweep.describe(run.point),
            recipe: sweep.recipe(run.point),
            keeps_signals: sweep.keeps_signals,
            waits,
        })?;
        let (output, writer) = io::pipe()?;
        // An FMU may print anything, so that must not share a pipe with the messages.
        let (printed, printer) = io::pipe()?;
        let last_words = std::thread::Builder::new().spawn(move || last_words(printed))?;
        let mut child = command
            .args(["worker", "run"])
            .envs((!has_cache).then(|| ("IESIM_CACHE", self.folder.path().join("cache"))))
            .stdin(Stdio::piped())
            .stdout(writer)
            .stderr(printer)
            .spawn()?;
        std::thread::Builder::new().spawn(move || {
            let read = BufReader::new(output).split(b'\n').map_while(Result::ok);
            for line in read.map(|line| Some(String::from_utf8_lossy(&line).into_owned())).chain([None]) {
                let _ = lines.send((run.point, line));
            }
        })?;
        // A process that is dead already is found so when it is reaped.
        let _ = child.stdin.as_mut().map(|stdin| stdin.write_all((order + "\n").as_bytes()));
        Ok(Process { run, child, reached: 0.0, end: None, last_words })
    }

    /// Settles a run whose process could not.
    fn reap(&self, Process { run, mut child, end, last_words, .. }: Process) -> End {
        let status = match (child.wait(), end) {
            (_, Some(end)) => return end,
            (Ok(status), None) if was_asked_to_stop(status) => return End::Stopped,
            (Ok(status), None) => status.to_string(),
            (Err(cause), None) => cause.to_string(),
        };
        let help = if status.contains("SIGKILL") {
            "the system may be out of memory; lower --jobs, or raise the task's memory"
        } else {
            "report this, with the sweep"
        };
        let last_words = last_words.join().unwrap_or_default();
        let cause = format!("its process ended with {status}{last_words}\n  help: {help}");
        let outcome = Outcome::Failed { cause: cause.clone() };
        match self.folder.settle(run.name, &self.plan.sweep.describe(run.point), outcome) {
            Ok(()) => End::Failed(cause),
            Err(error) => End::Fatal(error.to_string()),
        }
    }
}

/// Reads to the end. Returns the last lines as one, with a space before each.
fn last_words(printed: impl Read) -> String {
    let mut last = VecDeque::new();
    for byte in BufReader::new(printed).bytes().map_while(Result::ok) {
        if last.len() == MOST_LAST_WORDS {
            last.pop_front();
        }
        last.push_back(byte);
    }
    String::from_utf8_lossy(last.make_contiguous()).lines().flat_map(|line| [" ", line]).collect()
}
