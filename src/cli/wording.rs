//! The library's advice as flags.

use crate::front::{Advice, Argument, entry_of};

/// `advice` as it is typed into a shell.
pub(super) fn as_flag(advice: &Advice) -> String {
    let flag = format!("--{}", entry_of(advice.setting).flag);
    let Some(value) = &advice.value else { return flag };
    match value {
        Argument::Answer(true) => format!("{flag} yes"),
        Argument::Answer(false) => format!("{flag} no"),
        Argument::Number(word) | Argument::Variant { name: word, .. } => format!("{flag} {word}"),
        Argument::Text(word) if is_word(word) => format!("{flag} {word}"),
        Argument::Text(text) => format!("{flag} \"{text}\""),
        Argument::Columns(columns) => {
            let numbers: Vec<String> = columns.iter().map(usize::to_string).collect();
            format!("{flag} {}", numbers.join(","))
        }
    }
}

fn is_word(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || c == '_')
}
