//! The questions users ask, on any network: check the request, then hand it to one solver.

mod allocation;
mod components;
mod evaluate;
mod fallback;
mod fewest;
mod objective;
mod rescale;
mod table;

pub use evaluate::{evaluate, node_variances};
pub use fewest::fewest;
pub use objective::Objective;

use crate::{Control, Error, Method, Problem, Result, Solution};
use components::Components;
use table::Solver;

/// A problem on a network that need not be connected, with what to optimise and how.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub problem: Problem<'a>,
    pub objective: Objective,
    pub method: Method,
}

impl<'a> Request<'a> {
    /// The least total variance, by the fastest exact method that fits.
    pub fn new(problem: Problem<'a>) -> Self {
        Self {
            problem,
            objective: Objective::Variance,
            method: Method::Auto,
        }
    }
}

/// A checked request, ready for any k.
enum Plan<'a> {
    Connected(Problem<'a>, Solver),
    Parts(Components),
}

impl<'a> Plan<'a> {
    fn new(request: &Request<'a>, control: &Control) -> Result<Self> {
        let problem = request.problem;
        request.objective.check(&problem)?;
        if problem.max_leaders() == 0 {
            return Err(Error::Invalid(
                "candidates is empty, so no node may lead".into(),
            ));
        }
        Ok(match problem.network.components() {
            1 => Self::Connected(problem, Solver::find(request)?),
            _ => Self::Parts(Components::new(request, control)?),
        })
    }

    fn min_leaders(&self) -> usize {
        match self {
            Self::Connected(problem, _) => problem.min_leaders(),
            Self::Parts(parts) => parts.min_leaders(),
        }
    }

    /// `k`, or as many as may lead; an error if that is too few.
    fn usable(&self, problem: &Problem, k: usize) -> Result<usize> {
        let (required, needed) = (problem.required.len(), self.min_leaders());
        Err(Error::Invalid(match problem.network.components() {
            _ if k >= needed => return Ok(k.min(problem.max_leaders())),
            _ if k == 0 => "k is 0; it must be 1 or more".into(),
            _ if k < required => {
                format!("{required} leaders are required, but k is {k}; they count towards k")
            }
            parts => format!(
                "the network has {parts} components and each needs a leader, so k must be at \
                 least {needed}, not {k}; or use Network.largest_component()"
            ),
        }))
    }

    fn select(&self, k: usize, control: &Control) -> Result<Solution> {
        match self {
            Self::Connected(problem, solver) => solver.select(problem, k, control),
            Self::Parts(parts) => parts.select(k, control),
        }
    }

    fn curve(&self, k_max: usize, control: &Control) -> Result<Vec<Solution>> {
        match self {
            Self::Connected(problem, solver) => solver.curve(problem, k_max, control),
            Self::Parts(parts) => parts.curve(k_max, control),
        }
    }
}

/// The best set of at most `k` leaders.
///
/// ```
/// use leadersel::{Control, Network, Problem, solve};
///
/// let network = Network::path(vec![1.0; 4])?;
/// let best = solve::select(&solve::Request::new(Problem::new(&network)), 1, &Control::default())?;
/// assert_eq!((best.leaders, best.value), (vec![2], 3.0));
/// # Ok::<(), leadersel::Error>(())
/// ```
pub fn select(request: &Request, k: usize, control: &Control) -> Result<Solution> {
    let plan = Plan::new(request, control)?;
    plan.select(plan.usable(&request.problem, k)?, control)
}

/// The best value for each k.
pub struct Tradeoff {
    /// The k of the first point; fewer leaders are not feasible.
    pub first: usize,
    /// They end early if there are fewer candidates than `k_max`. Where a point has no leaders,
    /// [`select`] finds them.
    pub points: Vec<Solution>,
}

pub fn tradeoff(request: &Request, k_max: usize, control: &Control) -> Result<Tradeoff> {
    let plan = Plan::new(request, control)?;
    let points = plan.curve(plan.usable(&request.problem, k_max)?, control)?;
    Ok(Tradeoff {
        first: plan.min_leaders(),
        points,
    })
}
