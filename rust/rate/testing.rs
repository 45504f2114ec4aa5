//! Random small problems, and an exhaustive search that shares no code with the solvers.

use fastrand::Rng;

use crate::{Link, Network, Problem};

pub struct Case {
    pub network: Network,
    pub required: Vec<u32>,
    pub candidates: Vec<bool>,
}

impl Case {
    /// Variances are ties, round numbers or arbitrary, and span up to ±`decades`.
    pub fn random(rng: &mut Rng, n: usize, ends: &[(usize, usize)], decades: i32) -> Self {
        let mut names: Vec<u32> = (0..n as u32).collect();
        rng.shuffle(&mut names);
        let (style, barred) = (rng.u8(..3), [0.0, 0.3, 0.6][rng.usize(..3)]);
        let link = |&(a, b): &(usize, usize)| Link {
            a: names[a],
            b: names[b],
            variance: match style {
                0 => 1.0,
                1 => 8f64.powi([-decades, 0, decades][rng.usize(..3)]),
                _ => 10f64.powf(f64::from(decades) * (2.0 * rng.f64() - 1.0)),
            },
        };
        let network = Network::from_links(n, ends.iter().map(link)).unwrap();
        let mut candidates: Vec<bool> = (0..n).map(|_| rng.f64() >= barred).collect();
        candidates[rng.usize(..n)] = true;
        let required = (0..n as u32).filter(|&v| candidates[v as usize] && rng.u8(..12) == 0);
        Self {
            network,
            required: required.collect(),
            candidates,
        }
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem {
            required: &self.required,
            candidates: Some(&self.candidates),
            ..Problem::new(&self.network)
        }
    }

    pub fn allows(&self, leaders: &[u32]) -> bool {
        leaders.is_sorted_by(|a, b| a < b)
            && leaders.iter().all(|&v| self.candidates[v as usize])
            && self.required.iter().all(|v| leaders.contains(v))
    }

    /// The best rate of each size of leader set.
    pub fn best_rates(&self) -> Vec<f64> {
        let n = self.network.nodes() as u32;
        let mut best = vec![0f64; n as usize + 1];
        for set in 1..1u32 << n {
            let leaders: Vec<u32> = (0..n).filter(|v| set >> v & 1 == 1).collect();
            if self.allows(&leaders) {
                best[leaders.len()] = best[leaders.len()].max(dense_rate(&self.network, &leaders));
            }
        }
        best
    }
}

/// One over the largest eigenvalue of L_ff⁻¹. The inverse is built without a subtraction, so the
/// result is accurate however widely the variances range.
pub fn dense_rate(network: &Network, leaders: &[u32]) -> f64 {
    let n = network.nodes();
    let mut links = faer::Mat::<f64>::zeros(n, n);
    for Link { a, b, variance } in network.links() {
        links[(a as usize, b as usize)] = 1.0 / variance;
        links[(b as usize, a as usize)] = 1.0 / variance;
    }
    let (mut inverse, mut sources) = (faer::Mat::<f64>::zeros(n, n), faer::Mat::identity(n, n));
    let mut left = vec![true; n];
    for v in (0..n).filter(|&v| !leaders.contains(&(v as u32))) {
        left[v] = false;
        let pivot: f64 = (0..n).filter(|&i| left[i]).map(|i| links[(v, i)]).sum();
        let source: Vec<f64> = (0..n).map(|j| sources[(v, j)]).collect();
        for i in 0..n {
            let share = if left[i] { links[(v, i)] / pivot } else { 0.0 };
            for j in 0..n {
                inverse[(i, j)] += source[i] * source[j] / pivot;
                sources[(i, j)] += share * source[j];
                links[(i, j)] += share * links[(v, j)];
            }
        }
    }
    let scale = inverse.norm_max();
    if scale == 0.0 {
        return f64::INFINITY;
    }
    let eigenvalues = (inverse / scale).self_adjoint_eigenvalues(faer::Side::Lower);
    1.0 / (scale * eigenvalues.unwrap()[n - 1])
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    let close = found == expected || (found / expected - 1.0).abs() < 1e-10;
    assert!(close, "found {found:e}, expected {expected:e}");
}
