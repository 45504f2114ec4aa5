//! One run of the dynamic programme, from the leaves to the root.

use super::frontier::{Frontier, Joiner};
use super::plan::{Plan, Step};
use super::sets::Sets;
use super::state::{State, Terms};
use crate::{Control, Error, Result};

pub struct Outcome {
    /// Whole trees.
    pub states: Vec<State>,
    pub sets: Sets,
    /// If so, the states' totals are only lower bounds.
    pub thinned: bool,
}

impl Outcome {
    /// The state with the least total + `penalty` · count.
    pub fn cheapest(&self, penalty: f64) -> Result<&State> {
        let terms = Terms::charging(penalty);
        let led = self.states.iter().filter(|state| state.g > 0.0);
        let best = led.reduce(|best, next| {
            match next.total() + terms.handicap(next.count, best.count) < best.total() {
                true => next,
                false => best,
            }
        });
        best.ok_or(Error::Spent)
    }
}

/// Runs `plan`, and thins any frontier that outgrows `width`.
pub fn run(plan: &Plan, terms: Terms, width: usize, control: &Control) -> Result<Outcome> {
    let (mut joiner, mut stack) = (Joiner::new(plan, terms, width, control), Vec::new());
    for step in &plan.steps {
        take(step, &mut stack, &mut joiner)?;
    }
    let whole = stack.pop().expect("the whole tree is on the stack");
    Ok(Outcome {
        states: whole.states().copied().collect(),
        sets: joiner.sets,
        thinned: joiner.thinned,
    })
}

pub fn take(step: &Step, stack: &mut Vec<Frontier>, joiner: &mut Joiner) -> Result<()> {
    match *step {
        Step::Node(ref node) => stack.push(joiner.node(node)),
        Step::Leaf {
            node,
            weight,
            variance,
        } => stack.push(joiner.leaf(node, weight, variance)),
        Step::Cross(ref span) => stack.last_mut().expect("a part crosses").cross(span),
        Step::Join { may_hold } => {
            let [top, below] = [(); 2].map(|()| stack.pop().expect("a join has two parts"));
            stack.push(joiner.join(&top, &below, may_hold)?);
            joiner.recycle(top);
            joiner.recycle(below);
        }
    }
    Ok(())
}
