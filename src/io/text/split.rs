//! A line as fields: delimiters and quotes.

use std::borrow::Cow;

use super::number::is_number;

/// The closing quote for an opening one.
fn closing(character: char) -> Option<char> {
    match character {
        '"' => Some('"'),
        '“' => Some('”'),
        _ => None,
    }
}

pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Splits at `delimiter`, or with `None` at runs of white space. Quotes protect a field and are
/// removed; `{…}` and `(…)` protect one and stay. Empty fields at the end are dropped.
pub(super) fn split<'a>(line: &'a str, delimiter: Option<char>, fields: &mut Vec<Cow<'a, str>>) {
    fields.clear();
    let is_plain = |byte: u8| (b'*'..b'{').contains(&byte) || byte == b' ' || byte == b'\t';
    match delimiter {
        _ if !line.bytes().all(is_plain) => split_protected(line, delimiter, fields),
        None => fields.extend(line.split_ascii_whitespace().map(Cow::from)),
        Some(delimiter) => {
            fields.extend(line.split([delimiter]).map(|field| Cow::from(field.trim_ascii())));
        }
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
}

/// `split`, for a line that may have quotes, brackets or unusual blanks.
fn split_protected<'a>(line: &'a str, delimiter: Option<char>, fields: &mut Vec<Cow<'a, str>>) {
    let ends_field = |character: char| delimiter.map_or(is_blank(character), |d| d == character);
    let padding = |character: char| is_blank(character) && Some(character) != delimiter;
    let mut rest = line.trim_start_matches(padding);
    let mut closable = true;
    while !rest.is_empty() {
        let protected = if closable { protected_length(rest) } else { Some(0) };
        // One unclosed bracket ends the search for more, which would take quadratic time.
        closable &= protected.is_some();
        let protected = protected.unwrap_or(0);
        let end = rest[protected..].find(ends_field).map_or(rest.len(), |at| protected + at);
        fields.push(unquote(rest[..end].trim_end_matches(is_blank)));
        let mut after = rest[end..].chars();
        after.next();
        rest = after.as_str().trim_start_matches(padding);
    }
}

/// The length of the quoted or bracketed start of `text`, or `None` if it is never closed.
fn protected_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices().peekable();
    let (_, opening) = characters.next()?;
    let Some(close) = closing(opening).or(match opening {
        '{' => Some('}'),
        '(' => Some(')'),
        _ => None,
    }) else {
        return Some(0);
    };
    let mut depth = 1;
    while let Some((at, character)) = characters.next() {
        if character == '"' && close == '"' && characters.next_if(|next| next.1 == '"').is_some() {
            continue;
        }
        depth += if character == close { -1 } else { i32::from(character == opening) };
        if depth == 0 {
            return Some(at + close.len_utf8());
        }
    }
    None
}

fn unquote(field: &str) -> Cow<'_, str> {
    let mut inner = field.chars();
    match (inner.next().and_then(closing), inner.next_back()) {
        (Some(close), Some(last)) if close == last => match inner.as_str().trim_matches(is_blank) {
            text if text.contains("\"\"") => text.replace("\"\"", "\"").into(),
            text => text.into(),
        },
        _ => field.into(),
    }
}

/// The delimiter that most of these lines use; `None` is white space.
pub(super) fn find_delimiter(lines: &[&str]) -> Option<char> {
    [';', '\t', ',', '|'].into_iter().find(|&delimiter| {
        let uses = |line: &&&str| {
            let mut fields = Vec::new();
            split(line, None, &mut fields);
            // In `1 2 0,5` or `a b {'x': 1, 'y': 2}` the comma belongs to a field.
            let inner = |field: &Cow<str>| {
                !field.contains(',')
                    || field.starts_with(['{', '('])
                    || (is_number(field) && !field.ends_with(','))
            };
            if delimiter == ',' && fields.len() > 1 && fields.iter().all(inner) {
                return false;
            }
            split(line, Some(delimiter), &mut fields);
            fields.len() > 1
        };
        // From the end, since titles and headers come first.
        let recent = &lines[lines.len() / 2..];
        2 * recent.iter().filter(uses).count() > recent.len()
    })
}
