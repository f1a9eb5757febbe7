//! What differs between operating systems.

pub(crate) use pb_files::synced_if_possible;

/// Calls `handle`, on a thread of its own, for Ctrl-C and for the signals with which shells and
/// batch systems end a job or warn it. A signal that the process ignores, as under `nohup`, or
/// that the calling program handles, is left alone.
#[cfg(unix)]
pub(crate) fn on_stop_signals(handle: fn()) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
    let signals = [SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU];
    let fatal = signals
        .into_iter()
        .filter(|&signal| has_default_action(signal));
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(fatal) {
        let listener = std::thread::Builder::new().stack_size(1 << 18);
        let _ = listener.spawn(move || signals.forever().for_each(|_| handle()));
    }
}

#[cfg(not(unix))]
pub(crate) fn on_stop_signals(handle: fn()) {
    let _ = ctrlc::try_set_handler(handle);
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe interface reads a signal's action")]
fn has_default_action(signal: i32) -> bool {
    use nix::libc;
    // SAFETY: zeros are a valid `sigaction`, and with a null new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_DFL
    }
}

/// The limit of `ulimit -v`, in bytes.
pub(crate) fn address_limit() -> Option<f64> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
        let (limit, _) = getrlimit(Resource::RLIMIT_AS).ok()?;
        (limit != RLIM_INFINITY).then_some(limit as f64)
    }
    #[cfg(not(any(target_os = "linux", target_os = "macos")))]
    None
}

/// Keeps the allocator's reserves within an eighth of the [`address_limit`]. The GNU C library
/// reserves 64 MiB for each thread, which count although they are never touched.
pub(crate) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(limit) = address_limit() {
        let arenas = 1 + (limit / (8.0 * f64::from(64 << 20))).min(1e4) as i32;
        #[expect(unsafe_code, reason = "no safe interface sets the allocator's options")]
        // SAFETY: the call takes two integers, and sets an option under the allocator's own lock.
        unsafe {
            nix::libc::mallopt(nix::libc::M_ARENA_MAX, arenas);
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use nix::libc;

    use super::*;

    #[test]
    fn an_ignored_signal_is_told_from_a_fatal_one() {
        // Every Rust program ignores SIGPIPE.
        assert!(!has_default_action(libc::SIGPIPE) && has_default_action(libc::SIGVTALRM));
    }
}
