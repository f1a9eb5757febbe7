//! Text as editors save it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result, limits};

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
    Ok(decode(&bytes))
}

pub(super) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf_32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => utf_32(bytes, u32::from_be_bytes),
        _ => match (Encoding::for_bom(bytes), bytes) {
            (Some((encoding, _)), _) => encoding.decode(bytes).0.into_owned(),
            (None, [_, 0, ..]) => UTF_16LE.decode(bytes).0.into_owned(),
            (None, [0, _, ..]) => UTF_16BE.decode(bytes).0.into_owned(),
            (None, _) => bytes
                .split_inclusive(|&byte| byte == b'\n')
                .map(line)
                .collect(),
        },
    };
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

/// A line that is not UTF-8 is in some legacy code page. The signs that units need (µ, °, ², Å)
/// are the same in most of those, and a comment's letters do not matter.
fn line(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

fn utf_32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> String {
    (bytes.as_chunks().0.iter())
        .map(|&chunk| char::from_u32(word(chunk)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
