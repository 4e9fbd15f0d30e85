//! Holding back Ctrl-C and its kin over the last steps of a command.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// While this lives, a signal that would end the process is only noted. It takes effect on the drop.
///
/// The handlers stay after that, so the process should be about to exit. Blocking the signals would
/// not do: another thread would take them.
pub struct HeldSignals(Arc<AtomicUsize>);

impl HeldSignals {
    pub fn start() -> io::Result<Self> {
        let held = Self(Arc::default());
        #[cfg(unix)]
        {
            use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
            for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
                signal_hook::flag::register_usize(signal, held.0.clone(), signal as usize)?;
            }
        }
        Ok(held)
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        #[cfg(unix)]
        if let signal @ 1.. = self.0.load(SeqCst) {
            // If that fails, the command ends as if the signal had come too late.
            drop(signal_hook::low_level::emulate_default_handler(signal as i32));
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use signal_hook::consts::SIGINT;

    use super::HeldSignals;

    /// Runs itself as a child, which interrupts itself.
    #[test]
    fn ctrl_c_waits_for_the_drop() {
        const IS_CHILD: &str = "CARRYWISE_TEST_CHILD";
        if std::env::var_os(IS_CHILD).is_some() {
            let _held = HeldSignals::start().unwrap();
            signal_hook::low_level::raise(SIGINT).unwrap();
            return println!("finished the step");
        }
        let mut child = Command::new(std::env::current_exe().unwrap());
        let child =
            child.args(["ctrl_c_waits", "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
        assert!(String::from_utf8_lossy(&child.stdout).contains("finished the step"));
        assert_eq!(child.status.signal(), Some(SIGINT));
    }
}
