//! What an exact factor would cost, found quickly even where ordering it would take minutes.
//!
//! It orders the core by approximate minimum degree (Amestoy, Davis and Duff), keeps nothing but
//! the count of work, and gives up as soon as that count or its own is too high.

use super::peel::Peeled;
use crate::control::Tally;
use crate::control::memory::ensure_fits;
use crate::{Control, Network, Result};

/// The counted work of looking at one entry of a list.
const LOOK_WORK: f64 = 10.0;
/// Meshes are ordered in well under this work for each node and link. Where it does not suffice,
/// even with the fixed part, the ordering alone is dear.
const ITEM_WORK: f64 = 450.0;
const FIXED_WORK: f64 = 2e8;
/// What an inversion costs for a row of the fringe, and holds for an entry of the factor.
const FRINGE_WORK: f64 = 200.0;
const ENTRY_BYTES: f64 = 32.0;

/// About the counted work of one selected inversion. It is infinite if that is over `most`, if the
/// factor would not fit in memory, or if it is dear even to find out.
pub fn inversion_forecast(
    network: &Network,
    peeled: Peeled,
    most: f64,
    control: &Control,
) -> Result<f64> {
    let items = (network.nodes() + network.variances().len()) as f64;
    let forecast = control.within(FIXED_WORK + ITEM_WORK * items, |control| {
        let (mut work, mut entries) = (FRINGE_WORK * peeled.fringe.len() as f64, items);
        let (mut graph, mut tally) = (Quotient::new(peeled.neighbours), control.tally(LOOK_WORK));
        while let Some(pivot) = graph.least_linked() {
            let (width, below) = graph.eliminate(pivot, &mut tally)?;
            let below = below + graph.hubs;
            work += inversion_work(width, below);
            entries += (width * (below + width / 2)) as f64;
            // The rows below now form a dense block.
            if work + inversion_work(below, 0) > most {
                return Ok(f64::INFINITY);
            }
        }
        Ok(match ensure_fits(ENTRY_BYTES * entries, "", "") {
            Ok(()) => work + inversion_work(graph.hubs, 0),
            Err(_) => f64::INFINITY,
        })
    })?;
    Ok(forecast.unwrap_or(f64::INFINITY))
}

/// For `width` columns that share the rows `below` them. Wide blocks make faster products.
fn inversion_work(width: usize, below: usize) -> f64 {
    let (width, below) = (width as f64, below as f64);
    let products = ((width + below).powi(3) - below.powi(3)) / 3.0;
    60.0 * width * (below + width / 2.0) + products * (0.14 + 1.8 / width.max(4.0))
}

/// A graph under elimination. An eliminated row stays as a *clique*: the list of its neighbours.
struct Quotient {
    neighbours: Vec<Vec<u32>>,
    cliques_of: Vec<Vec<u32>>,
    /// Empty once a later clique holds them all.
    members: Vec<Vec<u32>>,
    /// The last pivot that reached each row or clique; [`GONE`] for a row that is out of play.
    row_marks: Vec<u32>,
    clique_marks: Vec<u32>,
    /// How many members each marked clique has outside the pivot's.
    outside: Vec<u32>,
    degrees: Vec<u32>,
    /// Rows by degree. An entry is stale if the row's degree has changed since.
    queue: Vec<Vec<u32>>,
    lowest: usize,
    /// Rows with so many links that they are left to the end.
    hubs: usize,
}

const GONE: u32 = u32::MAX;
const UNMARKED: u32 = GONE - 1;

impl Quotient {
    fn new(neighbours: Vec<Vec<u32>>) -> Self {
        let rows = neighbours.len();
        let mut graph = Self {
            cliques_of: vec![Vec::new(); rows],
            members: vec![Vec::new(); rows],
            row_marks: vec![UNMARKED; rows],
            clique_marks: vec![UNMARKED; rows],
            outside: vec![0; rows],
            degrees: vec![0; rows],
            queue: Vec::new(),
            lowest: 0,
            hubs: 0,
            neighbours,
        };
        for row in 0..rows {
            match graph.neighbours[row].len() {
                0 => graph.row_marks[row] = GONE,
                degree if degree > 10 * rows.isqrt() => {
                    graph.row_marks[row] = GONE;
                    graph.hubs += 1;
                }
                degree => graph.enqueue(row, degree),
            }
        }
        graph
    }

    fn enqueue(&mut self, row: usize, degree: usize) {
        let degree = degree.min(self.degrees.len());
        if self.queue.len() <= degree {
            self.queue.resize(degree + 1, Vec::new());
        }
        self.queue[degree].push(row as u32);
        (self.degrees[row], self.lowest) = (degree as u32, self.lowest.min(degree));
    }

    fn least_linked(&mut self) -> Option<usize> {
        loop {
            match self
                .queue
                .get_mut(self.lowest)?
                .pop()
                .map(|row| row as usize)
            {
                None => self.lowest += 1,
                Some(row) if self.row_marks[row] == GONE => {}
                Some(row) if self.degrees[row] as usize == self.lowest => return Some(row),
                Some(_) => {}
            }
        }
    }

    /// Eliminates the pivot, and with it the rows that meet only its clique. Returns how many rows
    /// went, and how many the clique keeps.
    fn eliminate(&mut self, pivot: usize, tally: &mut Tally) -> Result<(usize, usize)> {
        let (mut clique, mark) = (self.gather(pivot), pivot as u32);
        for &row in &clique {
            let cliques = &self.cliques_of[row as usize];
            tally.add(8 + 2 * cliques.len() + self.neighbours[row as usize].len() / 2)?;
            for &other in cliques {
                let other = other as usize;
                if std::mem::replace(&mut self.clique_marks[other], mark) != mark {
                    self.outside[other] = self.members[other].len() as u32;
                }
                self.outside[other] = self.outside[other].saturating_sub(1);
            }
        }
        let (size, mut beyond) = (clique.len(), Vec::with_capacity(clique.len()));
        clique.retain(|&row| {
            let links = self.links_beyond(row as usize, mark);
            beyond.extend((links > 0).then_some(links));
            links > 0
        });
        for (&row, beyond) in clique.iter().zip(beyond) {
            self.cliques_of[row as usize].push(mark);
            self.enqueue(row as usize, beyond + clique.len() - 1);
        }
        let below = clique.len();
        self.members[pivot] = clique;
        Ok((1 + size - below, below))
    }

    /// The pivot's neighbours, marked. The cliques that it was in are absorbed.
    fn gather(&mut self, pivot: usize) -> Vec<u32> {
        self.row_marks[pivot] = GONE;
        let mut clique = std::mem::take(&mut self.neighbours[pivot]);
        for absorbed in std::mem::take(&mut self.cliques_of[pivot]) {
            clique.extend(std::mem::take(&mut self.members[absorbed as usize]));
        }
        clique.retain(|&row| {
            let mark = &mut self.row_marks[row as usize];
            *mark != GONE && std::mem::replace(mark, pivot as u32) != pivot as u32
        });
        clique
    }

    /// At least as many as the row's neighbours outside the marked clique. With none, it is gone.
    fn links_beyond(&mut self, row: usize, mark: u32) -> usize {
        let (marks, outside) = (&self.row_marks, &self.outside);
        self.neighbours[row].retain(|&other| ![mark, GONE].contains(&marks[other as usize]));
        self.cliques_of[row].retain(|&other| outside[other as usize] > 0);
        let shared = self.cliques_of[row].iter();
        let shared: usize = shared.map(|&other| outside[other as usize] as usize).sum();
        let links = shared + self.neighbours[row].len();
        if links == 0 {
            self.row_marks[row] = GONE;
        }
        links
    }
}
