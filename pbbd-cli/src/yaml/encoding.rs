//! Text as editors save it.

use std::io::Read;
use std::path::Path;

use crate::base::limits;
use crate::{Error, Result};

/// Reads a pipeline's text. The file may be a pipe, so its size is found by reading.
pub(super) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| {
            file.take(limits::PIPELINE_BYTES + 1)
                .read_to_end(&mut bytes)
        })
        .map_err(|cause| Error::input(format!("cannot read the pipeline: {cause}")))?;
    if bytes.len() as u64 > limits::PIPELINE_BYTES {
        return Err(Error::input(format!(
            "the file is larger than the limit of {} MiB for a pipeline; put the positions in a file of their own, and use the stage `read`",
            limits::PIPELINE_BYTES >> 20
        )));
    }
    Ok(without_fences(&decode(&bytes)))
}

pub(super) fn decode(bytes: &[u8]) -> String {
    let text = pb_files::decode_text(bytes);
    // Text copied from a page brings spaces that YAML does not know, and DOS leaves an end mark.
    (text
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .chars())
    .filter_map(|c| match c {
        '\u{feff}' | '\u{200b}' => None,
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2009}' | '\u{202f}' => Some(' '),
        '\u{80}'..='\u{9f}' => Some(char::REPLACEMENT_CHARACTER),
        c => Some(c),
    })
    .collect()
}

/// A pipeline copied from a Markdown page may bring its fence. Its lines keep their numbers.
fn without_fences(text: &str) -> String {
    (text.split_inclusive('\n'))
        .map(|line| if line.starts_with("```") { "\n" } else { line })
        .collect()
}
