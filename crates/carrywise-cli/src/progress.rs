//! Standard error: a progress bar on a terminal, and messages that do not tear it.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use carrywise::Progress;
use indicatif::{ProgressBar, ProgressStyle};

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn with_bar<R>(work: impl FnOnce(&mut Option<ProgressBar>) -> R) -> R {
    work(&mut BAR.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Runs `job`, with a bar once it has taken half a second.
pub fn watch<R>(job: impl FnOnce() -> R) -> R {
    if !std::io::stderr().is_terminal() {
        return job();
    }
    let style = ProgressStyle::with_template("{spinner} {bar:40} {percent:>3}%  {elapsed}")
        .expect("the template is valid");
    with_bar(|bar| *bar = Some(ProgressBar::new(1000).with_style(style)));
    let (progress, (running, finished)) = (Progress::new(), mpsc::channel::<()>());
    let watched = progress.clone();
    std::thread::spawn(move || {
        let mut wait = 500;
        while finished.recv_timeout(Duration::from_millis(wait)) == Err(RecvTimeoutError::Timeout) {
            with_bar(|bar| {
                bar.iter().for_each(|bar| bar.set_position((watched.fraction() * 1000.0) as u64))
            });
            wait = 100;
        }
    });
    let result = progress.run(job);
    drop(running);
    hide();
    result
}

/// Takes the bar away for good, to make room for results.
pub fn hide() {
    with_bar(|bar| {
        bar.take().filter(|bar| bar.position() > 0).inspect(ProgressBar::finish_and_clear)
    });
}

/// Writes a line to standard error.
pub fn tell(message: impl Display) {
    // If that fails there is nobody left to tell.
    let write = || drop(writeln!(std::io::stderr(), "{message}"));
    with_bar(|bar| match bar {
        Some(bar) if bar.position() > 0 => bar.suspend(write),
        _ => write(),
    });
}
