//! Text as editors save it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
    Ok(without_fences(&decode(&bytes)))
}

pub(super) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf_32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => utf_32(bytes, u32::from_be_bytes),
        _ => match (Encoding::for_bom(bytes), bytes) {
            (Some((encoding, _)), _) if encoding != UTF_8 => encoding.decode(bytes).0.into_owned(),
            (None, [_, 0, ..]) => UTF_16LE.decode(bytes).0.into_owned(),
            (None, [0, _, ..]) => UTF_16BE.decode(bytes).0.into_owned(),
            _ => utf_8_or_legacy(bytes),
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

/// Bytes that are not UTF-8 are in some legacy code page. The signs that units need (µ, °, ², Å)
/// are the same in most of those, and a comment's letters do not matter.
fn utf_8_or_legacy(bytes: &[u8]) -> String {
    (bytes.utf8_chunks())
        .flat_map(|chunk| {
            [
                chunk.valid().into(),
                WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
            ]
        })
        .collect()
}

/// A pipeline copied from a Markdown page may bring its fence. Its lines keep their numbers.
fn without_fences(text: &str) -> String {
    (text.split_inclusive('\n'))
        .map(|line| if line.starts_with("```") { "\n" } else { line })
        .collect()
}

fn utf_32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> String {
    (bytes.as_chunks().0.iter())
        .map(|&chunk| char::from_u32(word(chunk)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
