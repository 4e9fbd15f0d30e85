//! Calls into the library: without the GIL, answering Ctrl-C, and with errors as exceptions.

use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use carrywise::{ErrorKind, Progress};
use pyo3::exceptions::{
    PyKeyboardInterrupt, PyMemoryError, PyOSError, PyOverflowError, PyTypeError, PyValueError,
};
use pyo3::prelude::*;

/// An exception, into which `?` turns the errors of both sides.
pub struct Raised(PyErr);

pub type Result<T> = std::result::Result<T, Raised>;

impl From<carrywise::Error> for Raised {
    fn from(error: carrywise::Error) -> Self {
        let message = crate::hints::worded(&error.message());
        Self(match error.kind() {
            ErrorKind::Memory => PyMemoryError::new_err(message),
            ErrorKind::Io => PyOSError::new_err(message),
            ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(message),
            _ => PyValueError::new_err(message),
        })
    }
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl Raised {
    /// Whether an argument is at fault, and not memory or a signal.
    pub fn blames_an_argument(&self, py: Python<'_>) -> bool {
        self.0.is_instance_of::<PyValueError>(py)
            || self.0.is_instance_of::<PyTypeError>(py)
            || self.0.is_instance_of::<PyOverflowError>(py)
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

/// Below this much work, taking the GIL back can cost more than the job.
const RELEASE_FROM: usize = 16 << 10;
/// Below this much, a job ends within a moment, and starting a thread would slow it noticeably.
const WATCH_FROM: usize = 256 << 20;

/// Runs a job whose `work` is about that of reading so many bytes.
pub fn run<R: Send>(
    py: Python<'_>,
    work: usize,
    job: impl FnOnce() -> carrywise::Result<R> + Send,
) -> Result<R> {
    match work {
        ..RELEASE_FROM => Ok(job()?),
        RELEASE_FROM..WATCH_FROM => Ok(py.detach(job)?),
        _ => watch(py, job),
    }
}

/// Runs a job that may take long on another thread, while this one looks for signals.
pub fn watch<R: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> carrywise::Result<R> + Send,
) -> Result<R> {
    let (mut job, mut result) = (Some(job), None);
    supervise(py, &mut || result = job.take().map(|job| job()))?;
    Ok(result.expect("the job has run")?)
}

fn supervise(py: Python<'_>, job: &mut (dyn FnMut() + Send)) -> PyResult<()> {
    let (progress, job) = (Progress::new(), Mutex::new(job));
    let work = || progress.run(|| job.lock().unwrap_or_else(PoisonError::into_inner)());
    py.detach(|| {
        thread::scope(|scope| {
            let (running, finished) = std::sync::mpsc::channel::<()>();
            let spawned = thread::Builder::new().spawn_scoped(scope, move || {
                work();
                drop(running);
            });
            if spawned.is_err() {
                work();
            }
            let timeout = Err(std::sync::mpsc::RecvTimeoutError::Timeout);
            while finished.recv_timeout(Duration::from_millis(50)) == timeout {
                Python::attach(|py| py.check_signals()).inspect_err(|_| progress.cancel())?;
            }
            Ok(())
        })
    })
}
