//! The library's advice as keyword arguments.

use mcbb::front::{Advice, Argument, Setter, entry_of};

/// `advice` as it is written in a call.
pub fn as_keyword(advice: &Advice) -> String {
    let entry = entry_of(advice.setting);
    let value = match (&advice.value, &entry.setter) {
        (Some(Argument::Answer(true)), _) | (None, Setter::Switch(_)) => "True".into(),
        (Some(Argument::Answer(false)), _) | (None, Setter::SwitchOff(_)) => "False".into(),
        (Some(Argument::Number(number)), _) => number.clone(),
        (Some(Argument::Text(text) | Argument::Variant { name: text, .. }), _) => {
            format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
        }
        (Some(Argument::Columns(columns)), _) => format!("{columns:?}"),
        (None, _) => String::new(),
    };
    format!("{}={value}", entry.name)
}
