//! The ten lines of text that start an `.nl` file.

use super::tokens::Tokens;
use crate::io::read::stated::SEVERAL_OBJECTIVES;
use crate::io::text::excerpt;
use crate::model::Error;

/// The fewest and the most numbers on each line after the first.
const NUMBERS: [(usize, usize); 9] =
    [(5, 6), (2, 6), (2, 2), (3, 3), (2, 4), (5, 5), (2, 2), (2, 2), (5, 5)];

pub(super) struct Header {
    /// The words of the first line, without its letter. A solution file repeats them.
    pub options: Vec<String>,
    pub variables: usize,
    pub rows: usize,
    pub objectives: usize,
    /// The variables that stand for common expressions, which are numbered after the others.
    pub defined: usize,
    /// The linear terms in all rows, and in the objective.
    pub linear_terms: [usize; 2],
    /// Ranges of variables.
    pub integers: [std::ops::Range<usize>; 4],
    pub binaries: std::ops::Range<usize>,
    /// Where the first three groups of variables end, unless their order cannot matter.
    nonlinear: Option<[usize; 3]>,
}

/// Whether `content` starts with this letter, and with lines of the right shapes.
pub(in crate::io::read) fn has_signature(content: &[u8], letter: u8) -> bool {
    let start = String::from_utf8_lossy(&content[..content.len().min(4096)]);
    let Some(start) = start.trim_start().strip_prefix(char::from(letter)) else { return false };
    let lines = start.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let mut lines =
        lines.map(|line| line.split('#').next().unwrap_or_default().split_whitespace()).skip(1);
    NUMBERS.iter().all(|&(least, most)| {
        let numbers = lines.next().and_then(|words| words.map(|it| it.parse().ok()).collect());
        numbers.is_some_and(|numbers: Vec<u64>| (least..=most).contains(&numbers.len()))
    })
}

impl Header {
    pub fn read(tokens: &mut Tokens) -> Result<Self, Error> {
        let letter = tokens.key()?;
        if !b"gb".contains(&letter) {
            return Err(tokens.error("an `.nl` file starts with `g` or `b`"));
        }
        let options = std::iter::from_fn(|| tokens.word()).collect();
        tokens.end_line()?;
        let mut lines = [[0; 6]; 9];
        for (numbers, (least, most)) in lines.iter_mut().zip(NUMBERS) {
            tokens.has_more()?;
            let words: Vec<String> = std::iter::from_fn(|| tokens.word()).collect();
            if !(least..=most).contains(&words.len()) {
                return Err(
                    tokens.error(format!("expected {least} counts on this line of the header"))
                );
            }
            for (number, word) in numbers.iter_mut().zip(words) {
                let fault = |_| tokens.error(format!("`{}` is no count", excerpt(&word)));
                *number = word.parse::<u32>().map_err(fault)? as usize;
            }
            tokens.end_line()?;
        }
        let header =
            Self::new(options, lines, tokens.room()).map_err(|cause| tokens.error(cause))?;
        // The code of the writer's arithmetic is 1 for little-endian IEEE, or 0 if it is the reader's own.
        if letter == b'b' && lines[4][2] > 1 {
            return Err(tokens.error("its binary numbers are not little-endian; write it as text"));
        }
        tokens.is_binary = letter == b'b';
        Ok(header)
    }

    /// `room` is the length of the rest of the file.
    fn new(
        options: Vec<String>,
        lines: [[usize; 6]; 9],
        room: usize,
    ) -> Result<Self, &'static str> {
        let [sizes, _, _, nonlinear, _, discrete, terms, _, common] = lines;
        let ([variables, rows, objectives, ..], defined) = (sizes, common.iter().sum());
        if objectives > 1 {
            return Err(SEVERAL_OBJECTIVES);
        } else if variables + rows + defined > room {
            return Err("the file is too short for the sizes in its header");
        }
        // The variables come in groups, each with its integers last: those that are nonlinear in both the rows and the
        // objective, in the rows only, and in the objective only. The linear ones follow, and end with binaries and integers.
        let [in_rows, in_objective, in_both, ..] = nonlinear;
        let [binaries, linear, both, of_rows, of_objective, _] = discrete;
        // Earlier releases of JuMP have other counts and another order, which is harmless if all of them are integers.
        let integers = both + of_rows + of_objective;
        let are_all_integers =
            [both, both + of_rows, both + of_objective] == [in_both, in_rows, in_objective];
        let last = if are_all_integers { integers } else { in_objective.max(in_rows) };
        let ends = [in_both, in_rows, last, variables];
        let counts = [both, of_rows, of_objective, linear + binaries];
        let start = |group: usize| if group == 0 { 0 } else { ends[group - 1] };
        if (0..4).any(|group| start(group) + counts[group] > ends[group]) {
            return Err("the header's counts of variables do not fit together");
        }
        Ok(Self {
            options,
            variables,
            rows,
            objectives,
            defined,
            linear_terms: [terms[0], terms[1]],
            integers: std::array::from_fn(|group| ends[group] - counts[group]..ends[group]),
            binaries: variables - linear - binaries..variables - linear,
            nonlinear: (integers < last).then_some([in_both, in_rows, last]),
        })
    }

    /// Whether the header's groups allow for a product with this variable. If not, they give variables the wrong types.
    pub fn allows_factor(&self, variable: usize, is_in_objective: bool) -> bool {
        self.nonlinear.is_none_or(|[both, rows, objective]| match is_in_objective {
            true => variable < both || (rows..objective).contains(&variable),
            false => variable < rows,
        })
    }
}
