//! The order in which products are reduced: always the pair of variables that is in most products, and the least such pair.
//!
//! Counting all pairs would take memory in the square of a product's length. So each variable only has an upper
//! bound on the products that it shares with any one other, and is counted when that bound is the highest. No bound
//! ever has to rise, as a new variable is only in products that had the pair which it stands for.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::model::Product;

pub(super) type Pair = (u32, u32);

/// The products that still have three or more factors.
pub(super) struct SharedPairs {
    /// For each of the problem's products, ascending. It is empty once the product is reduced.
    factors: Vec<VecDeque<u32>>,
    /// The products that each variable is or was in, ascending.
    users: Vec<Vec<usize>>,
    bounds: BinaryHeap<(usize, Reverse<u32>)>,
    /// The pairs of the variable that was counted last, each with its products, the next one last.
    counted: Vec<(Pair, Vec<usize>)>,
    /// All zeros between counts.
    tally: Vec<usize>,
}

impl SharedPairs {
    pub fn new(products: &[Product]) -> Self {
        let live = |product: &Product| match product.coefficient.is_zero() {
            true => VecDeque::new(),
            false => product.variables.to_vec().into(),
        };
        let factors: Vec<VecDeque<u32>> = products.iter().map(live).collect();
        let variables = factors.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let mut users = vec![Vec::new(); variables];
        for (user, factors) in factors.iter().enumerate() {
            factors.iter().for_each(|&factor| users[factor as usize].push(user));
        }
        let bounds = users.iter().zip(0..).map(|(users, v)| (users.len(), Reverse(v)));
        let bounds = bounds.filter(|bound| bound.0 > 0).collect();
        Self { factors, users, bounds, counted: Vec::new(), tally: Vec::new() }
    }

    pub fn is_done(&self) -> bool {
        self.counted.is_empty() && self.bounds.is_empty()
    }

    pub fn length(&self, product: usize) -> usize {
        self.factors[product].len()
    }

    /// The next pair and its products, or `None` if this call only made progress towards it.
    pub fn advance(&mut self) -> Option<(Pair, Vec<usize>)> {
        if let Some((pair, users)) = self.counted.pop() {
            // An earlier pair of the same variable may have taken it out of some of them.
            return users.iter().all(|&user| self.has(user, pair.0)).then_some((pair, users));
        }
        let (bound, Reverse(variable)) = self.bounds.pop()?;
        let mut users = std::mem::take(&mut self.users[variable as usize]);
        users.retain(|&user| self.has(user, variable));
        if users.len() == bound
            && let Some(partner) = self.partner_in_all(variable, &users)
        {
            return Some(((variable, partner), users));
        }
        let most = self.count(variable, &users, bound);
        let left = if most == bound { bound - 1 } else { most };
        if left > 0 {
            self.bounds.push((left, Reverse(variable)));
        }
        self.users[variable as usize] = users;
        None
    }

    fn has(&self, product: usize, variable: u32) -> bool {
        self.factors[product].binary_search(&variable).is_ok()
    }

    /// The least other variable that all of `users` have. This spares a long product from being counted.
    fn partner_in_all(&self, variable: u32, users: &[usize]) -> Option<u32> {
        let mut others = self.factors[users[0]].iter().copied().filter(|&other| other != variable);
        others.find(|&other| users.iter().all(|&user| self.has(user, other)))
    }

    /// Returns the most products that `variable` shares with another. If that is `bound`, those pairs are next.
    fn count(&mut self, variable: u32, users: &[usize], bound: usize) -> usize {
        let Self { factors, tally, .. } = self;
        tally.resize(self.users.len(), 0);
        let partners = || {
            let all = users.iter().flat_map(|&user| factors[user].iter().map(move |&v| (v, user)));
            all.filter(|&(partner, _)| partner != variable)
        };
        let mut most = 0;
        for (partner, _) in partners() {
            tally[partner as usize] += 1;
            most = most.max(tally[partner as usize]);
        }
        if most == bound {
            let mut best: Vec<_> = partners().filter(|it| tally[it.0 as usize] == most).collect();
            best.sort_unstable();
            for run in best.chunk_by(|a, b| a.0 == b.0).rev() {
                self.counted.push(((variable, run[0].0), run.iter().map(|it| it.1).collect()));
            }
        }
        partners().for_each(|(partner, _)| tally[partner as usize] = 0);
        most
    }

    /// Puts `new`, which is above all other variables, in the place of a pair. Returns the products that this
    /// leaves with one other factor, which are thereby reduced, each with that factor.
    pub fn replace(&mut self, (a, b): Pair, users: &[usize], new: u32) -> Vec<(usize, u32)> {
        let (mut reduced, mut longer) = (Vec::new(), Vec::new());
        for &user in users {
            let factors = &mut self.factors[user];
            for old in [a, b] {
                factors.remove(factors.binary_search(&old).expect("the product has the pair"));
            }
            if factors.len() == 1 {
                reduced.push((user, std::mem::take(factors)[0]));
            } else {
                factors.push_back(new);
                longer.push(user);
            }
        }
        if !longer.is_empty() {
            self.bounds.push((longer.len(), Reverse(new)));
            self.users.resize(new as usize, Vec::new());
            self.users.push(longer);
        }
        reduced
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    /// The next pair by its definition.
    fn most_shared(factors: &[VecDeque<u32>]) -> Option<(Pair, Vec<usize>)> {
        let mut users = BTreeMap::<Pair, Vec<usize>>::new();
        for (user, factors) in factors.iter().enumerate() {
            for &a in factors {
                for &b in factors.iter().filter(|&&b| a < b) {
                    users.entry((a, b)).or_default().push(user);
                }
            }
        }
        users.into_iter().min_by_key(|(pair, users)| (Reverse(users.len()), *pair))
    }

    #[test]
    fn the_order_is_the_one_that_stored_files_rest_on() {
        for seed in 0..300 {
            let mut rng = seeded(seed, 0);
            let (count, density) = (rng.random_range(1..25), rng.random_range(0.2..0.9));
            let mut draw = || (0..12).filter(|_| rng.random_bool(density)).collect::<Vec<u32>>();
            let drawn = (0..count).map(|_| draw()).filter(|variables| variables.len() > 2);
            let products: Vec<_> =
                drawn.map(|variables| Product::plain(&variables, 1.into())).collect();
            let (mut pairs, mut new) = (SharedPairs::new(&products), 12);
            while !pairs.is_done() {
                let expected = most_shared(&pairs.factors);
                let Some((pair, users)) = pairs.advance() else { continue };
                assert_eq!(Some((pair, users.clone())), expected, "seed {seed}");
                pairs.replace(pair, &users, new);
                new += rng.random_range(1..=2);
            }
            assert_eq!(most_shared(&pairs.factors), None);
        }
    }
}
