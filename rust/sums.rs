//! Sums in a fixed order, so that neither threads nor the processor change a result.

/// Kahan's compensated sum: millions of equal terms would otherwise all round the same way.
pub fn sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (mut total, mut lost) = (0.0, 0.0);
    for term in terms {
        let next = total + (term + lost);
        lost = (term + lost) - (next - total);
        total = next;
    }
    total
}

/// Summed in independent lanes, which vectorises and keeps the order fixed.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (left, left_rest) = left.as_chunks::<4>();
    let (right, right_rest) = right.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..4 {
            lanes[lane] += left[lane] * right[lane];
        }
    }
    let rest = left_rest.iter().zip(right_rest).map(|(a, b)| a * b);
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest.sum::<f64>()
}

/// A plain sum, in lanes as in [`dot`].
#[inline]
pub fn total(terms: &[f64]) -> f64 {
    let (chunks, rest) = terms.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for chunk in chunks {
        for lane in 0..4 {
            lanes[lane] += chunk[lane];
        }
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest.iter().sum::<f64>()
}

#[inline]
pub fn add_scaled(sum: &mut [f64], scale: f64, values: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += scale * value;
    }
}
