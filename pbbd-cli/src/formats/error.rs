//! Why a file cannot be read.

use std::path::Path;

/// A fault in a file, with its line where there is one.
#[derive(Debug)]
pub(crate) struct FileError {
    line: Option<u64>,
    message: String,
}

impl FileError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self {
            line: None,
            message: message.into(),
        }
    }

    pub(super) fn at(line: u64, message: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            message: message.into(),
        }
    }

    /// The message with its place, as `file:line: cause`.
    pub(crate) fn in_file(&self, path: &Path) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}: {}", path.display(), self.message)
    }
}

impl From<std::io::Error> for FileError {
    fn from(error: std::io::Error) -> Self {
        Self::new(format!("cannot read the file: {error}"))
    }
}

/// A piece of a file, short and harmless enough to stand in a message.
pub(super) fn quote(text: &str) -> String {
    let shown = text
        .chars()
        .take(60)
        .map(|c| if c.is_control() { ' ' } else { c });
    let more = if text.chars().nth(60).is_some() {
        "…"
    } else {
        ""
    };
    format!("`{}{more}`", shown.collect::<String>())
}
