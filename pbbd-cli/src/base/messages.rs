//! What a run says while it goes on, on standard error or to the calling program.

use std::io::Write;
use std::sync::{Arc, Mutex};

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::lock;

/// Warnings that quote a changing number must not fill the memory or the screen.
const MOST_WARNINGS: usize = 100;

/// How much is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verbosity {
    /// For a run within a sweep, which speaks for all its runs.
    Silent,
    /// Warnings alone.
    Quiet,
    #[default]
    Normal,
}

/// What a run has to tell while it goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Words that the program would print, such as the results of a finished stage.
    Message(&'a str),
    /// A warning, told once. The record keeps it too.
    Warning(&'a str),
    /// One more piece of work is done.
    #[non_exhaustive]
    Progress {
        /// The `type` of the stage, or the sweep.
        label: &'a str,
        /// The pieces that are behind.
        done: u64,
        /// All pieces.
        total: u64,
    },
}

pub(crate) type Listener = Arc<dyn Fn(Event) + Send + Sync>;

/// The messages of one run. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Messages {
    verbosity: Verbosity,
    listener: Option<Listener>,
    warnings: Arc<Mutex<Vec<String>>>,
    bar: Arc<Mutex<Option<indicatif::WeakProgressBar>>>,
}

impl Messages {
    pub fn new(verbosity: Verbosity) -> Self {
        Self {
            verbosity,
            ..Self::default()
        }
    }

    /// Prints nothing, and tells all to the `listener`.
    pub fn heard_by(listener: Option<Listener>) -> Self {
        Self {
            listener,
            ..Self::new(Verbosity::Silent)
        }
    }

    fn tell(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }

    pub fn say(&self, line: impl std::fmt::Display) {
        self.tell(Event::Message(&line.to_string()));
        if self.verbosity == Verbosity::Normal {
            self.print(line);
        }
    }

    /// Says what must be heard even with `--quiet`.
    pub fn notify(&self, line: impl std::fmt::Display) {
        self.tell(Event::Message(&line.to_string()));
        if self.verbosity > Verbosity::Silent {
            self.print(line);
        }
    }

    pub fn warn(&self, warning: &str) {
        if self.keep(warning) {
            self.tell(Event::Warning(warning));
            if self.verbosity > Verbosity::Silent {
                self.print(format_args!("warning: {warning}"));
            }
        }
    }

    /// Keeps a warning for the summary without showing it, and says whether it is new.
    pub fn keep(&self, warning: &str) -> bool {
        let mut warnings = lock(&self.warnings);
        let is_new =
            warnings.len() < MOST_WARNINGS && !warnings.iter().any(|known| known == warning);
        if is_new {
            warnings.push(warning.into());
        }
        is_new
    }

    pub fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).clone()
    }

    /// Prints whatever the verbosity. A closed standard error is no reason to lose a run.
    pub fn print(&self, line: impl std::fmt::Display) {
        let print = || drop(std::io::stderr().write_all(format!("{line}\n").as_bytes()));
        match lock(&self.bar).as_ref().and_then(|bar| bar.upgrade()) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn progress(&self, label: &str, done: u64, total: u64) -> Progress {
        let bar = match self.verbosity {
            Verbosity::Normal => ProgressBar::new(total),
            _ => ProgressBar::hidden(),
        };
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len}, {eta} left");
        let bar = (bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
            .with_prefix(label.to_string())
            .with_position(done);
        bar.set_length(total);
        bar.reset_eta();
        *lock(&self.bar) = Some(bar.downgrade());
        let logged = (self.verbosity == Verbosity::Normal && bar.is_hidden()).then(Mutex::default);
        Progress {
            bar,
            logged,
            messages: self.clone(),
        }
    }
}

/// A progress bar with the time left. It goes when dropped.
pub struct Progress {
    bar: ProgressBar,
    /// A log file gets lines in place of a bar, ever more seldom. This is the last one's second.
    logged: Option<Mutex<u64>>,
    messages: Messages,
}

impl Progress {
    /// Counts one more piece of work as done.
    pub fn advance(&self) {
        let bar = &self.bar;
        bar.inc(1);
        if self.messages.listener.is_some() {
            let (label, done, total) = (&bar.prefix(), bar.position(), bar.length().unwrap_or(0));
            self.messages.tell(Event::Progress { label, done, total });
        }
        if let Some(logged) = &self.logged {
            let (mut logged, now) = (lock(logged), bar.elapsed().as_secs());
            if now >= *logged + (*logged / 4).max(10) {
                *logged = now;
                let (total, left) = (
                    bar.length().unwrap_or(0),
                    indicatif::HumanDuration(bar.eta()),
                );
                self.messages.say(format_args!(
                    "{} {}/{total}, {left} left",
                    bar.prefix(),
                    bar.position()
                ));
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
