//! Reads noisy numbers as whole multiples of one unit.

/// The largest that the smallest multiple may be.
const MAX_SMALLEST: u32 = 200;
/// How far from a whole number a multiple may be.
const MAX_DEVIATION: f64 = 0.25;
/// Numbers that are not all alike must fit so well that chance would do it less often than this.
const CHANCE: f64 = 0.01;

/// The smallest whole numbers that `numbers` are nearly proportional to.
pub(super) fn as_integers(numbers: &[f64]) -> Option<Vec<i64>> {
    let mut sizes: Vec<f64> = numbers.iter().map(|number| number.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let (smallest, largest, median) = (sizes[0], sizes[sizes.len() - 1], sizes[sizes.len() / 2]);
    let fit = || (1..=MAX_SMALLEST).find_map(|multiple| unit(&sizes, multiple));
    let alike =
        smallest >= (1.0 - MAX_DEVIATION) * median && largest <= (1.0 + MAX_DEVIATION) * median;
    // Costs on equal coefficients are whole multiples of something too, and far likelier.
    let unit = if alike { median } else { fit()? };
    let multiples: Vec<i64> = numbers.iter().map(|number| (number / unit).round() as i64).collect();
    // Over many noisy numbers the unit can drift away from the first.
    (!multiples.contains(&0)).then_some(multiples)
}

/// The unit of the ascending `sizes`, if the first is this multiple of it. Each size refines it for the next.
fn unit(sizes: &[f64], first: u32) -> Option<f64> {
    let (mut unit, mut last) = (sizes[0] / f64::from(first), f64::from(first));
    let mut chance = f64::from(first);
    for size in &sizes[1..] {
        let multiple = (size / unit).round();
        let deviation = (size / unit - multiple).abs();
        if deviation > MAX_DEVIATION || multiple > 1e12 {
            return None;
        } else if multiple > last {
            chance *= 4.0 * deviation;
        }
        (unit, last) = (size / multiple, multiple);
    }
    (chance < CHANCE).then_some(unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_that_drifts_is_no_unit() {
        let rising = std::iter::successors(Some(1.0), |size| Some(size * 1.2)).take(9);
        let numbers: Vec<f64> = rising.chain([2.0 * 1.2f64.powi(8)]).collect();
        assert_eq!(as_integers(&numbers), None);
    }

    #[test]
    fn multiples_are_found_under_noise_and_not_invented() {
        assert_eq!(as_integers(&[98.0, -101.0, 107.0]), Some(vec![1, -1, 1]));
        assert_eq!(as_integers(&[3001.0, 4999.0, -7002.0, 23_000.0]), Some(vec![3, 5, -7, 23]));
        assert_eq!(
            as_integers(&[1.0, 2f64.sqrt(), 3f64.sqrt(), 7f64.sqrt(), 11f64.sqrt(), 31f64.sqrt()]),
            None
        );
    }
}
