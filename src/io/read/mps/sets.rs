//! The section SOS. The weights only order a set, which type 1 does not depend on.

use super::{CardError, Deck, number};
use crate::io::read::stated::{OrderedSet, SETS_OF_TYPE_2};

impl Deck<'_> {
    /// `S1 [SOS] [name] [priority]` opens a set, and `[set] variable weight` or `variable:weight` is a member.
    pub(super) fn set_card(&mut self, fields: &[&str]) -> Result<(), CardError> {
        const EXPECTED: &str = "expected S1, or a variable and its weight";
        let member = match *fields {
            [.., name, weight] if fields.len() <= 3 => Some((name, weight)),
            [both] => both.rsplit_once(':'),
            _ => None,
        };
        let member = member.filter(|(_, weight)| number(weight).is_ok());
        let is_known = member.is_some_and(|(name, _)| self.model.find(name).is_some());
        let open_name = self.model.sets.last().and_then(|set| set.name.as_deref());
        match fields.first().map(|code| code.to_ascii_uppercase()).as_deref() {
            Some("S1" | "S2") if is_known && fields.len() == 3 && open_name != Some(fields[0]) => {
                Err("this card could open a set or add to one; rename the set".into())
            }
            Some("S2") if !is_known => Err(SETS_OF_TYPE_2.into()),
            Some("S1") if !is_known => {
                let name =
                    fields[1..].iter().find(|&&field| field != "SOS").map(|&name| name.into());
                self.model.sets.push(OrderedSet { name, line: self.line, members: Vec::new() });
                Ok(())
            }
            _ => {
                let index = self.known_column(member.ok_or(EXPECTED)?.0)?;
                let set = self.model.sets.last_mut().ok_or("expected S1 before a set's members")?;
                if fields.len() == 3 && set.name.as_deref() != Some(fields[0]) {
                    return Err("a set's members must follow its own S1".into());
                }
                set.members.push(index);
                Ok(())
            }
        }
    }
}
