//! Putting files on the disk.

use std::io;

/// The outcome of a sync, where a file system that has none, such as an SMB share on macOS, is no
/// failure. The data is written all the same, and only a power cut can lose it.
pub fn synced_if_possible(outcome: io::Result<()>) -> io::Result<()> {
    #[cfg(unix)]
    let codes = [libc::ENOTSUP, libc::ENOTTY, libc::EINVAL];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    outcome.or_else(|cause| {
        let is_missing = cause.kind() == io::ErrorKind::Unsupported
            || cause
                .raw_os_error()
                .is_some_and(|code| codes.contains(&code));
        if is_missing { Ok(()) } else { Err(cause) }
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_missing_sync_is_no_failure_and_a_failed_one_is() {
        let passes = |code| synced_if_possible(Err(io::Error::from_raw_os_error(code))).is_ok();
        assert!(
            [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::EINVAL]
                .into_iter()
                .all(passes)
        );
        assert!(
            ![libc::EIO, libc::ENOSPC, libc::EDQUOT]
                .into_iter()
                .any(passes)
        );
    }
}
