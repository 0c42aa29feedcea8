//! The RLT products that Clarabel is given: those that must vanish, and those found violated.

use std::rc::Rc;

use faer::Mat;

use crate::bound::dual::slack_rows::RowMultipliers;
use crate::bound::inequalities::face::Face;
use crate::bound::inequalities::forms::Forms;
use crate::model::Subproblem;

/// The least violation worth adding, and the most additions for each vertex in a round.
const VIOLATION: f64 = 1e-4;
const ADDITIONS: usize = 12;

pub(super) struct ChosenRltProducts {
    pub forms: Rc<Forms>,
    pub face: Option<Rc<Face>>,
    pub pairs: Vec<(usize, usize)>,
}

impl ChosenRltProducts {
    /// `None` for a subproblem without rows.
    pub fn new(sub: &Subproblem) -> Option<Self> {
        if sub.allowed.is_all() {
            return None;
        }
        let forms = Forms::new(&sub.allowed, sub.graph.vertices());
        let mut pairs: Vec<_> = forms.ranges().map(|lower| (lower, lower + 1)).collect();
        for state in forms.states() {
            let rivals = forms.rivals(state).iter().map(|rival| rival.0 as usize);
            pairs.extend(rivals.filter(|&rival| rival < state).map(|rival| (state, rival)));
        }
        Some(Self { face: Face::new(&forms).map(Rc::new), forms: Rc::new(forms), pairs })
    }

    /// Clarabel's `multipliers` for weights divided by `scale`, in units of weight. Those of the products come
    /// first, and then two for each quadratic row.
    pub fn multipliers(&self, multipliers: &[f64], scale: f64) -> RowMultipliers {
        let sides = multipliers[self.pairs.len()..].chunks(2).zip(&self.forms.quadratic_rows);
        let weighted = |(&(left, right), multiplier): (&(usize, usize), &f64)| {
            (left, right, multiplier * scale / self.forms.norm(left) / self.forms.norm(right))
        };
        RowMultipliers {
            forms: self.forms.clone(),
            face: self.face.clone(),
            products: self.pairs.iter().zip(multipliers).map(weighted).collect(),
            quadratic: sides
                .map(|(sides, row)| (sides[0] - sides[1]) * scale / row.norm())
                .collect(),
            sigma: scale,
            trace: 10.0 * scale * self.forms.vertices() as f64,
        }
    }

    /// Adds the most violated products at `x`, and returns how many.
    pub fn separate(&mut self, x: &Mat<f64>) -> usize {
        let (forms, mut violated) = (&self.forms, Vec::new());
        for left in forms.states().chain(forms.inequalities()) {
            let with = |j: usize| -> f64 {
                let sum: f64 =
                    forms.vector(left).iter().map(|&(i, a)| a as f64 * x[(i as usize, j)]).sum();
                sum / forms.norm(left)
            };
            let origin = with(0);
            for right in forms.states().filter(|&right| right < left) {
                let product = if right % 2 == 0 {
                    origin + with(right / 2)
                } else {
                    origin - with(right / 2)
                };
                if product < -VIOLATION && !self.pairs.contains(&(left, right)) {
                    violated.push((product, (left, right)));
                }
            }
        }
        violated.sort_by(|a, b| a.0.total_cmp(&b.0));
        violated.truncate(ADDITIONS * forms.vertices());
        self.pairs.extend(violated.iter().map(|found| found.1));
        violated.len()
    }
}
