//! The one table from topology, objective and method to a solver.

use super::rescale::in_range;
use super::{Objective, Request, fallback};
use crate::{
    Control, Error, Method, Problem, Result, Solution, Topology, chain, graph, rate, tree,
};

type Select = fn(&Problem, usize, &Control) -> Result<Solution>;
type Curve = fn(&Problem, usize, &Control) -> Result<Vec<Solution>>;

/// The problems a solver takes.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// Paths and rings with noiseless leaders, in any units.
    Chains,
    Trees,
    TreesAndRings,
    Any,
}

impl Scope {
    fn covers(self, problem: &Problem) -> bool {
        let topology = problem.network.topology();
        match self {
            Self::Chains => topology.is_chain() && problem.gain.is_none(),
            Self::Trees => matches!(topology, Topology::Path | Topology::Tree),
            Self::TreesAndRings => topology != Topology::General,
            Self::Any => true,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Solver {
    objective: Objective,
    /// The methods that name it. The first is the one it reports.
    methods: &'static [Method],
    scope: Scope,
    select: Select,
    curve: Curve,
}

const fn row(
    objective: Objective,
    methods: &'static [Method],
    scope: Scope,
    select: Select,
    curve: Curve,
) -> Solver {
    Solver {
        objective,
        methods,
        scope,
        select,
        curve,
    }
}

/// The first row that fits is taken.
#[rustfmt::skip]
const TABLE: &[Solver] = {
    use {Method::*, Objective::*, Scope::*};
    &[
        row(Variance, &[Monge, Auto], Chains, chain::monge_select, chain::monge_curve),
        row(Variance, &[BellmanFord], Chains, chain::bellman_ford_select, chain::bellman_ford_curve),
        row(Variance, &[Greedy], Chains, chain::greedy_select, chain::greedy_curve),
        row(Variance, &[Tree], Trees, tree::select, tree::curve),
        row(Variance, &[Auto], Trees, fallback::select, fallback::curve),
        row(Variance, &[Auto], Any, graph::auto::select, graph::auto::curve),
        row(Variance, &[Greedy], Any, graph::greedy::select, graph::greedy::curve),
        row(Variance, &[Swap], Any, graph::swap::select, graph::swap::curve),
        row(Variance, &[BranchAndBound], Any, graph::branch_and_bound::select, graph::branch_and_bound::curve),
        row(Rate, &[Bisection, Auto], TreesAndRings, rate::bisection::select, rate::bisection::curve),
        row(Rate, &[Bisection, Tree], Trees, rate::bisection::select, rate::bisection::curve),
        row(Rate, &[Swap, Auto], Any, rate::swap::select, rate::swap::curve),
        row(Rate, &[Greedy], Any, rate::greedy::select, rate::greedy::curve),
    ]
};

impl Solver {
    /// The solver for a request on a connected network.
    pub(super) fn find(request: &Request) -> Result<Self> {
        let Request {
            problem,
            objective,
            method,
        } = request;
        let fitting = TABLE
            .iter()
            .filter(|row| row.objective == *objective && row.scope.covers(problem));
        if let Some(row) = fitting.clone().find(|row| row.methods.contains(method)) {
            return Ok(*row);
        }
        let mut names: Vec<_> = fitting
            .flat_map(|row| row.methods)
            .map(|m| m.name())
            .collect();
        names.sort_unstable();
        names.dedup();
        Err(Error::Invalid(format!(
            "method {:?} does not solve a {} network{}; the methods that do are {}",
            method.name(),
            problem.network.topology().name(),
            match objective {
                Objective::Rate => " with objective \"rate\"",
                Objective::Variance if problem.gain.is_some() => " with leader_gain",
                Objective::Variance => " with objective \"variance\"",
            },
            names.join(", ")
        )))
    }

    /// Whether one large k costs far less than the whole curve up to it.
    pub(super) fn jumps_to_any_k(self) -> bool {
        matches!(self.methods[0], Method::Monge | Method::Bisection)
    }

    pub(super) fn select(self, problem: &Problem, k: usize, control: &Control) -> Result<Solution> {
        if self.scope == Scope::Chains {
            return (self.select)(problem, k, control);
        }
        in_range(problem, |problem, units| {
            Ok(units.solution(self.objective, (self.select)(problem, k, control)?))
        })
    }

    pub(super) fn curve(
        self,
        problem: &Problem,
        k_max: usize,
        control: &Control,
    ) -> Result<Vec<Solution>> {
        if self.scope == Scope::Chains {
            return (self.curve)(problem, k_max, control);
        }
        in_range(problem, |problem, units| {
            let points = (self.curve)(problem, k_max, control)?.into_iter();
            Ok(points
                .map(|point| units.solution(self.objective, point))
                .collect())
        })
    }
}
