//! The attributes that networkx writes after an edge, as a Python dict: `{'weight': 7}`.

/// The keys and values of `text`, without their quotes, or `None` if it is no dict.
pub fn parse(text: &str) -> Option<Vec<(&str, &str)>> {
    let mut rest = text.strip_prefix('{')?.strip_suffix('}')?.trim();
    let mut items = Vec::new();
    while !rest.is_empty() {
        let (key, after) = split_outside(rest, b':');
        let (value, after) = split_outside(after?, b',');
        items.push((bare(key), bare(value)));
        rest = after.unwrap_or_default().trim();
    }
    Some(items)
}

/// Splits at the first `separator` that is outside quotes and brackets.
fn split_outside(text: &str, separator: u8) -> (&str, Option<&str>) {
    let (mut depth, mut quote, mut escaped) = (0usize, None, false);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), b'\\') => escaped = true,
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            (None, _) if byte == separator && depth == 0 => {
                return (&text[..at], Some(&text[at + 1..]));
            }
            (None, _) => {}
        }
    }
    (text, None)
}

/// A value without its quotes or its type: NumPy's scalars print as `np.float64(7.0)`.
fn bare(value: &str) -> &str {
    let value = value.trim();
    let call = value.strip_suffix(')').and_then(|call| call.split_once('('));
    call.map_or(value, |call| call.1).trim_matches(['\'', '"'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_outer_keys_count() {
        let text = r#"{'note': "it's {'weight': 3},", 'old': {'weight': 4}, 'weight': np.int8(5)}"#;
        let items = parse(text).unwrap();
        assert_eq!(items.iter().map(|item| item.0).collect::<Vec<_>>(), ["note", "old", "weight"]);
        assert_eq!(items[2].1, "5");
        assert_eq!(
            (parse("{}"), parse("{'a' 1}"), parse("{'a': 1")),
            (Some(Vec::new()), None, None)
        );
    }
}
