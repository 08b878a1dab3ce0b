//! The engines' agenda against the `priority-queue` crate, at rescheduling the earliest event.

use std::cmp::Reverse;

use criterion::Criterion;
use priority_queue::PriorityQueue;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxBuildHasher;

// The agenda is private to the library, so its source is compiled here again.
#[allow(unused)]
#[path = "../src/engine/agenda.rs"]
mod agenda;
#[allow(unused)]
#[path = "../src/units.rs"]
mod units;

use agenda::{Agenda, Phase};
use units::Time;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut stream = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut gap = || Time(stream.random_range(1..10_000));
    for owners in [4, 50, 5000] {
        let (mut agenda, mut queue) = (Agenda::new(owners), PriorityQueue::with_hasher(FxBuildHasher));
        for owner in 0..owners {
            agenda.schedule(owner, gap(), Phase::End);
            queue.push(owner, Reverse(gap()));
        }
        criterion.bench_function(&format!("agenda/{owners}"), |bencher| {
            bencher.iter(|| {
                let moment = agenda.next();
                agenda.schedule(
                    agenda.due(moment).expect("every owner has an event"),
                    moment.time() + gap(),
                    Phase::End,
                );
            });
        });
        criterion.bench_function(&format!("priority-queue/{owners}"), |bencher| {
            bencher.iter(|| {
                let (&owner, &Reverse(time)) = queue.peek().expect("every owner has an event");
                queue.change_priority(&owner, Reverse(time + gap()))
            });
        });
    }
    criterion.final_summary();
}
