//! The inverse M of the square matrix that the active rows have on the basic columns.
//!
//! It is kept in full. Few rows are active at a time, and most of its entries are 0, which the updates skip. Below,
//! g = a·M for an entering row a, with an entry for each active row, and h = M·b for an entering column b, with an
//! entry for each basic column.

/// Smaller factors are taken for 0.
pub(super) const NOISE: f64 = 1e-12;

/// For each active row, its column of M.
#[derive(Clone, Default)]
pub(super) struct Inverse {
    columns: Vec<Vec<f64>>,
    /// The entries that the updates have touched.
    pub work: usize,
}

fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) -> usize {
    if factor.abs() < NOISE {
        return 0;
    }
    target.iter_mut().zip(source).for_each(|(entry, source)| *entry += factor * source);
    source.len()
}

impl Inverse {
    pub fn clear(&mut self) {
        self.columns.clear();
    }

    /// Adds `factor` times the column of M for active row `r` to `target`.
    pub fn add_column(&mut self, r: usize, factor: f64, target: &mut [f64]) {
        self.work += add_multiple(target, factor, &self.columns[r]);
    }

    /// Sets `g` for a row with these coefficients, given by the places of basic columns.
    pub fn solve_row(&mut self, row: &[(usize, f64)], g: &mut Vec<f64>) {
        g.clear();
        g.extend(
            self.columns.iter().map(|column| row.iter().map(|&(p, a)| a * column[p]).sum::<f64>()),
        );
        self.work += 4 * row.len() * g.len();
    }

    /// A row and a column enter. `pivot` is their common coefficient less a·M·b.
    pub fn grow(&mut self, g: &[f64], h: &[f64], pivot: f64) {
        for (column, g) in self.columns.iter_mut().zip(g) {
            self.work += add_multiple(column, g / pivot, h);
            column.push(-g / pivot);
        }
        self.columns.push(h.iter().map(|h| -h / pivot).chain([1.0 / pivot]).collect());
    }

    /// A row takes the place of active row `r`.
    pub fn replace_row(&mut self, r: usize, g: &[f64]) {
        let mut own = std::mem::take(&mut self.columns[r]);
        own.iter_mut().for_each(|entry| *entry /= g[r]);
        for (column, g) in self.columns.iter_mut().zip(g) {
            self.work += add_multiple(column, -g, &own);
        }
        self.columns[r] = own;
    }

    /// A column takes the place of basic column `q`.
    pub fn replace_column(&mut self, q: usize, h: &[f64]) {
        for column in &mut self.columns {
            let own = column[q] / h[q];
            self.work += add_multiple(column, -own, h);
            column[q] = own;
        }
    }

    /// Active row `r` and basic column `q` leave, and the last of each takes its place.
    pub fn shrink(&mut self, r: usize, q: usize) {
        let own = self.columns.swap_remove(r);
        for column in &mut self.columns {
            let factor = -column[q] / own[q];
            self.work += add_multiple(column, factor, &own);
            column.swap_remove(q);
        }
    }
}
