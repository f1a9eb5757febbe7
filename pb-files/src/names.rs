//! Names of types as single words, which every program splits alike.

/// `name` with its spaces and its punctuation as `%20` and the like. Letters of any script stay.
pub(crate) fn encode(name: &str) -> String {
    let mut word = String::new();
    for character in name.chars() {
        if character.is_alphanumeric() || "+-._".contains(character) {
            word.push(character);
        } else {
            let bytes = character.to_string().into_bytes();
            word.extend(bytes.iter().map(|byte| format!("%{byte:02X}")));
        }
    }
    if word.is_empty() { EMPTY.into() } else { word }
}

const EMPTY: &str = "%";

/// The name that [`encode`] made `word` of. Any other word is its own name.
pub(crate) fn decode(word: &str) -> String {
    let word = from_latin_1(word).unwrap_or_else(|| word.into());
    let name = || {
        let mut pieces = word.split('%');
        let mut bytes = Vec::from(pieces.next()?);
        for piece in pieces.filter(|piece| !piece.is_empty()) {
            let (digits, rest) = piece.split_at_checked(2)?;
            bytes.push(u8::from_str_radix(digits, 16).ok()?);
            bytes.extend(rest.bytes());
        }
        String::from_utf8(bytes).ok()
    };
    name().filter(|name| encode(name) == word).unwrap_or(word)
}

/// OVITO takes the UTF-8 of a name for Latin-1, and so writes α as Î±.
fn from_latin_1(word: &str) -> Option<String> {
    let bytes = word.chars().map(|character| u8::try_from(character).ok());
    String::from_utf8(bytes.collect::<Option<_>>()?).ok()
}
