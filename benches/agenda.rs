//! The engines' agenda against the `priority-queue` crate, at rescheduling the earliest event.

use std::cmp::Reverse;
use std::hint::black_box;
use std::time::Instant;

use priority_queue::PriorityQueue;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxBuildHasher;

// The agenda is private to the library, so its source is compiled here again.
#[allow(unused)]
#[path = "../src/engine/agenda.rs"]
mod agenda;
#[allow(unused)]
#[path = "../src/base"]
mod base {
    pub mod units;
}

use agenda::{Agenda, Phase};
use base::units::Time;

/// The best of three runs of a million steps.
fn ns_per_step<T>(mut step: impl FnMut() -> T) -> f64 {
    let run = |_| {
        let start = Instant::now();
        (0..1_000_000).for_each(|_| _ = black_box(step()));
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..3).map(run).fold(f64::INFINITY, f64::min)
}

fn main() {
    let mut stream = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut gap = || Time(stream.random_range(1..10_000));
    println!("| pending events | agenda, ns | `priority-queue`, ns |\n| --- | --- | --- |");
    for owners in [4, 50, 5000] {
        let (mut agenda, mut queue) = (Agenda::new(owners), PriorityQueue::with_hasher(FxBuildHasher));
        for owner in 0..owners {
            agenda.schedule(owner, gap(), Phase::End);
            queue.push(owner, Reverse(gap()));
        }
        let ours = ns_per_step(|| {
            let next = agenda.next();
            agenda.schedule(agenda.due(next).expect("every owner has an event"), next.time() + gap(), Phase::End);
        });
        let theirs = ns_per_step(|| {
            let (&owner, &Reverse(time)) = queue.peek().expect("every owner has an event");
            queue.change_priority(&owner, Reverse(time + gap()))
        });
        println!("| {owners} | {ours:.0} | {theirs:.0} |");
    }
}
