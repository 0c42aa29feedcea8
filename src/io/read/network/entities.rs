//! HTML's character entities, with which GML writes what ASCII lacks: `&uuml;`, `&#252;`, `&#xFC;`.

use std::borrow::Cow;

/// `text` with its entities replaced. An `&` that starts none, as in `R&D`, stays.
pub(super) fn decode(text: &str) -> Cow<'_, str> {
    let Some((start, rest)) = text.split_once('&') else { return text.into() };
    let mut decoded = String::from(start);
    for piece in rest.split('&') {
        let entity = piece.split_once(';').and_then(|(name, after)| Some((resolve(name)?, after)));
        match entity {
            Some((characters, after)) => decoded.extend([characters.as_str(), after]),
            None => decoded.extend(["&", piece]),
        }
    }
    decoded.into()
}

/// What `&name;` stands for.
fn resolve(name: &str) -> Option<String> {
    let Some(number) = name.strip_prefix('#') else {
        let bytes = htmlize::ENTITIES.get(format!("&{name};").as_bytes())?;
        return String::from_utf8(bytes.to_vec()).ok();
    };
    let code = match number.strip_prefix(['x', 'X']) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => number.parse(),
    };
    char::from_u32(code.ok()?).filter(|&character| character != '\0').map(String::from)
}
