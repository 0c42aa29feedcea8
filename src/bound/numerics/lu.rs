//! A sparse LU factorisation that reveals the rank, and takes new columns as the simplex method needs.
//!
//! Pivots are chosen by Markowitz's rule. The inverse is kept as a product of elementary matrices: those of L, then
//! those of U from the last, and then one for each replaced column. A column's *place* is the row of its pivot.

/// A pivot is at least this share of the largest entry of its column.
const THRESHOLD: f64 = 0.05;
/// A column with no larger entry left depends on the others.
const SINGULAR: f64 = 1e-8;
/// Smaller entries are taken for 0.
pub(crate) const NOISE: f64 = 1e-13;
/// The sparsest columns that are searched for a pivot.
const SEARCHED: usize = 4;

/// Indices with their values.
pub(crate) type Entries = [(u32, f64)];

/// It divides one entry of a vector by `pivot`, and takes multiples of that off some others.
#[derive(Clone)]
struct Elementary {
    place: u32,
    pivot: f64,
    entries: std::ops::Range<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct Inverse {
    factors: Vec<Elementary>,
    entries: Vec<(u32, f64)>,
}

impl Inverse {
    fn push(&mut self, place: u32, pivot: f64, others: impl Iterator<Item = (u32, f64)>) {
        let start = self.entries.len() as u32;
        self.entries.extend(others.filter(|entry| entry.1.abs() > NOISE));
        let entries = start..self.entries.len() as u32;
        if pivot != 1.0 || !entries.is_empty() {
            self.factors.push(Elementary { place, pivot, entries });
        }
    }

    fn entries_of(&self, factor: &Elementary) -> &Entries {
        &self.entries[factor.entries.start as usize..factor.entries.end as usize]
    }

    /// What a solve has to read.
    pub fn size(&self) -> usize {
        self.entries.len() + 3 * self.factors.len()
    }

    /// Multiplies `vector` by the inverse.
    pub fn solve(&self, vector: &mut [f64]) {
        for factor in &self.factors {
            let own = &mut vector[factor.place as usize];
            if own.abs() > NOISE {
                *own /= factor.pivot;
                let own = *own;
                self.entries_of(factor).iter().for_each(|&(i, a)| vector[i as usize] -= a * own);
            }
        }
    }

    /// Multiplies `vector` by the transpose of the inverse.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for factor in self.factors.iter().rev() {
            // Two sums halve the chain of dependent additions.
            let (pairs, rest) = self.entries_of(factor).as_chunks();
            let term = |(i, a): (u32, f64)| a * vector[i as usize];
            let mut sums = [rest.iter().copied().map(term).sum(), 0.0];
            for &[first, second] in pairs {
                sums = [sums[0] + term(first), sums[1] + term(second)];
            }
            let own = &mut vector[factor.place as usize];
            *own = (*own - sums[0] - sums[1]) / factor.pivot;
        }
    }

    /// Puts another column at `place`. `solved` is the inverse times that column.
    pub fn replace(&mut self, place: usize, solved: &[f64]) {
        let others = (0..).zip(solved.iter().copied()).filter(|entry| entry.0 != place as u32);
        self.push(place as u32, solved[place], others);
    }

    /// The number of elementary matrices, for [`truncate`](Self::truncate).
    pub fn length(&self) -> usize {
        self.factors.len()
    }

    /// Undoes the replacements since it had this length.
    pub fn truncate(&mut self, length: usize) {
        self.factors.truncate(length);
        self.entries.truncate(self.factors.last().map_or(0, |last| last.entries.end as usize));
    }
}

/// The part of the matrix that is still to be factored, and the buffers that outlast a factorisation.
#[derive(Default)]
pub(crate) struct Factoriser {
    /// For each column, its entries in the rows without a pivot, and in those with one.
    active: Vec<Vec<(u32, f64)>>,
    upper: Vec<Vec<(u32, f64)>>,
    /// For each row, the columns that have or had an entry in it, and how many still have.
    patterns: Vec<Vec<u32>>,
    counts: Vec<u32>,
    /// Columns by their length, and rows with one entry. Either may be out of date.
    by_length: Vec<Vec<u32>>,
    single_rows: Vec<u32>,
    /// The multipliers of the step under way, by row.
    multipliers: Vec<f64>,
    /// The entries that it has read.
    pub work: usize,
}

fn reset<T>(lists: &mut Vec<Vec<T>>, count: usize) {
    lists.resize_with(count.max(lists.len()), Vec::new);
    lists[..count].iter_mut().for_each(Vec::clear);
}

impl Factoriser {
    /// Factors as many of `columns` as are independent, and returns the column at each place. The places for
    /// which `is_unit` holds have a unit column, and so has any other that no column is left for.
    pub fn factor(
        &mut self,
        is_unit: &[bool],
        columns: &[&Entries],
        inverse: &mut Inverse,
    ) -> Vec<Option<usize>> {
        self.load(is_unit, columns);
        inverse.truncate(0);
        let (mut pivots, mut places) = (Vec::new(), vec![None; is_unit.len()]);
        while let Some((row, column)) = self.choose_pivot() {
            pivots.push((row, column, self.eliminate(row, column, inverse)));
            places[row as usize] = Some(column);
        }
        for &(row, column, pivot) in pivots.iter().rev() {
            inverse.push(row, pivot, self.upper[column].iter().copied());
        }
        places
    }

    fn load(&mut self, is_unit: &[bool], columns: &[&Entries]) {
        let order = is_unit.len();
        reset(&mut self.active, columns.len());
        reset(&mut self.upper, columns.len());
        reset(&mut self.patterns, order);
        self.by_length.iter_mut().for_each(Vec::clear);
        self.multipliers.resize(order, 0.0);
        self.work = 3 * order;
        for (column, entries) in columns.iter().enumerate() {
            for &(row, a) in *entries {
                if is_unit[row as usize] {
                    self.upper[column].push((row, a));
                } else {
                    self.active[column].push((row, a));
                    self.patterns[row as usize].push(column as u32);
                }
            }
            self.file(column);
            self.work += 30 + 4 * entries.len();
        }
        self.counts = self.patterns[..order].iter().map(|pattern| pattern.len() as u32).collect();
        self.single_rows =
            (0..order as u32).filter(|&row| self.counts[row as usize] == 1).collect();
    }

    fn file(&mut self, column: usize) {
        let length = self.active[column].len();
        self.by_length.resize_with(self.by_length.len().max(length + 1), Vec::new);
        self.by_length[length].push(column as u32);
    }

    fn largest_in(&self, column: usize) -> f64 {
        self.active[column].iter().fold(0.0, |most, entry| entry.1.abs().max(most))
    }

    /// Takes a column out of the rows, and returns its entries.
    fn withdraw(&mut self, column: usize) -> Vec<(u32, f64)> {
        let entries = std::mem::take(&mut self.active[column]);
        for &(row, _) in &entries {
            self.counts[row as usize] -= 1;
            self.single_rows.extend((self.counts[row as usize] == 1).then_some(row));
        }
        entries
    }

    fn pivot_in_single_row(&mut self) -> Option<(u32, usize)> {
        while let Some(row) = self.single_rows.pop() {
            let mut columns = self.patterns[row as usize].iter().map(|&column| column as usize);
            let Some(column) = columns.find(|&column| !self.active[column].is_empty()) else {
                continue;
            };
            let least = (THRESHOLD * self.largest_in(column)).max(SINGULAR);
            if self.active[column].iter().any(|entry| entry.0 == row && entry.1.abs() >= least) {
                return Some((row, column));
            }
        }
        None
    }

    fn choose_pivot(&mut self) -> Option<(u32, usize)> {
        if self.by_length.get(1).is_none_or(Vec::is_empty)
            && let Some(pivot) = self.pivot_in_single_row()
        {
            return Some(pivot);
        }
        let (mut best, mut searched) = (None::<(usize, u32, usize)>, Vec::new());
        for length in 1..self.by_length.len() {
            while searched.len() < SEARCHED
                && best.is_none_or(|best| best.0 > 0)
                && let Some(column) = self.by_length[length].pop()
            {
                let column = column as usize;
                if self.active[column].len() != length || searched.contains(&column) {
                    continue;
                }
                let largest = self.largest_in(column);
                if largest < SINGULAR {
                    self.withdraw(column);
                    continue;
                }
                let stable =
                    self.active[column].iter().filter(|it| it.1.abs() >= THRESHOLD * largest);
                let fill = |row: u32| (length - 1) * (self.counts[row as usize] as usize - 1);
                best = stable.map(|&(row, _)| (fill(row), row, column)).chain(best).min();
                if length == 1 {
                    return best.map(|(_, row, column)| (row, column));
                }
                searched.push(column);
            }
        }
        searched.into_iter().for_each(|column| self.file(column));
        best.map(|(_, row, column)| (row, column))
    }

    /// One step of Gaussian elimination. Returns the pivot.
    fn eliminate(&mut self, row: u32, column: usize, inverse: &mut Inverse) -> f64 {
        let mut lower = self.withdraw(column);
        let pivot = take_entry(&mut lower, row).expect("the pivot is an entry");
        lower.retain(|entry| entry.1.abs() > NOISE);
        lower.iter_mut().for_each(|entry| entry.1 /= pivot);
        inverse.push(row, 1.0, lower.iter().copied());

        let mut pattern = std::mem::take(&mut self.patterns[row as usize]);
        for other in pattern.drain(..).map(|other| other as usize) {
            let Some(above) = take_entry(&mut self.active[other], row) else { continue };
            self.upper[other].push((row, above));
            if !lower.is_empty() && above.abs() > NOISE {
                self.subtract(other, above, &lower);
            }
            self.work += 10 + self.active[other].len();
            self.file(other);
        }
        lower.clear();
        (self.patterns[row as usize], self.active[column]) = (pattern, lower);
        pivot
    }

    /// Takes `factor` times `lower` off a column.
    fn subtract(&mut self, column: usize, factor: f64, lower: &Entries) {
        lower.iter().for_each(|&(row, a)| self.multipliers[row as usize] = a);
        for (row, entry) in &mut self.active[column] {
            *entry -= factor * std::mem::take(&mut self.multipliers[*row as usize]);
        }
        for &(row, a) in lower {
            if std::mem::take(&mut self.multipliers[row as usize]) != 0.0 {
                self.active[column].push((row, -factor * a));
                self.patterns[row as usize].push(column as u32);
                self.counts[row as usize] += 1;
            }
        }
        self.work += 3 * lower.len();
    }
}

fn take_entry(entries: &mut Vec<(u32, f64)>, row: u32) -> Option<f64> {
    let at = entries.iter().position(|entry| entry.0 == row)?;
    Some(entries.swap_remove(at).1)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn it_inverts_the_independent_columns_of_a_singular_matrix() {
        let mut dependent = 0;
        for seed in 0..300 {
            let rng = &mut seeded(seed, 0);
            let (order, density) = (rng.random_range(1..25), rng.random_range(0.05..0.6));
            let mut random_column = |_| -> Vec<(u32, f64)> {
                let entry = |row| {
                    (row, f64::from(rng.random_range(1..3) * i32::from(rng.random_bool(density))))
                };
                (0..order).map(entry).filter(|entry| entry.1 != 0.0).collect()
            };
            let mut columns: Vec<_> = (0..order).map(&mut random_column).collect();
            columns.extend_from_within(..order as usize / 3);
            let is_unit: Vec<bool> = (0..order).map(|_| rng.random_bool(0.2)).collect();
            let (borrowed, mut inverse) =
                (Vec::from_iter(columns.iter().map(|it| &it[..])), Inverse::default());
            let places = Factoriser::default().factor(&is_unit, &borrowed, &mut inverse);

            let point: Vec<f64> = (0..order).map(|_| rng.random()).collect();
            let mut prices = point.clone();
            inverse.solve_transposed(&mut prices);
            let mut image = vec![0.0; order as usize];
            for (place, column) in places.iter().enumerate() {
                let column = column.map_or(vec![(place as u32, 1.0)], |it| columns[it].clone());
                column.iter().for_each(|&(row, a)| image[row as usize] += a * point[place]);
                let price: f64 = column.iter().map(|&(row, a)| a * prices[row as usize]).sum();
                assert!((price - point[place]).abs() < 1e-8, "seed {seed}");
            }
            inverse.solve(&mut image);
            assert!(image.iter().zip(&point).all(|(a, b)| (a - b).abs() < 1e-8), "seed {seed}");
            dependent += places.iter().zip(&is_unit).filter(|it| it.0.is_none() && !it.1).count();
        }
        assert!(dependent > 50, "{dependent}");
    }
}
