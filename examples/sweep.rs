//! Sweeps ConPA's constant C through the library, and prints the chain beside the protocol as CSV.
//!
//! Run it with `cargo run --release --example sweep`.

use conpa_sim::{Error, RunOptions, Scenario, SolveOptions};

fn main() -> Result<(), Error> {
    let cubicles = Scenario::load("cubicles-4")?;
    let mut options = RunOptions::default();
    options.duration_s = 2.0;

    println!("c_db,chain_mbps,protocol_mbps,protocol_ci95_mbps");
    for c_db in [-80, -75, -70, -65, -60] {
        let scenario = cubicles.with("conpa.c_db", c_db)?;
        let chain = conpa_sim::solve(&scenario, &SolveOptions::default())?.total_throughput_mbps;
        let protocol = conpa_sim::run(&scenario, &options)?.total_throughput_mbps;
        let interval = protocol.ci95.map(|mbps| format!("{mbps:.1}")).unwrap_or_default();
        println!("{c_db},{:.1},{:.1},{interval}", chain.mean, protocol.mean);
    }
    Ok(())
}
