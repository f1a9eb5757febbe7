//! The encoding of text, as editors and spreadsheets save it.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// So many bytes at the start of a file show its encoding.
pub(crate) const TELLING_BYTES: u64 = 8;

pub(crate) enum Encoding {
    /// UTF-8 or a legacy code page.
    Bytes,
    Utf16(&'static encoding_rs::Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

impl Encoding {
    /// From the byte-order mark, or else from the zeros round the first letters.
    pub fn of(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, _, 0, 0, ..] => {
                Self::Utf32(u32::from_le_bytes)
            }
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, _, 1..=255, ..] => {
                Self::Utf32(u32::from_be_bytes)
            }
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, ..] => Self::Utf16(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=255, _, 1..=255, ..] => Self::Utf16(UTF_16BE),
            _ => Self::Bytes,
        }
    }
}

/// The text of a whole file in UTF-8, UTF-16, UTF-32 or a legacy code page, without its
/// byte-order mark.
pub fn decode_text(bytes: &[u8]) -> String {
    let text = match Encoding::of(bytes) {
        Encoding::Bytes => utf_8_or_legacy(bytes),
        Encoding::Utf16(encoding) => encoding.decode(bytes).0,
        Encoding::Utf32(word) => (bytes.as_chunks().0.iter())
            .map(|&chunk| char::from_u32(word(chunk)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
    };
    text.trim_start_matches('\u{feff}').into()
}

/// Bytes that are not UTF-8 are in some legacy code page. Numbers, keywords and the signs that
/// units need (µ, °, ², Å) are the same in most of those, so a wrong guess harms only labels.
pub(crate) fn utf_8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.into();
    }
    let pieces = bytes.utf8_chunks().flat_map(|chunk| {
        [
            chunk.valid().into(),
            WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
        ]
    });
    pieces.collect::<String>().into()
}
