//! One input and one seed give the same bytes.

use crate::support::stdout_of;

#[test]
fn the_output_depends_on_the_seed_and_not_on_the_threads() {
    let commands: [&[&str]; 3] = [
        &["run", "cubicles-4", "--duration", "0.5", "--replications", "7"],
        &["run", "cubicles-4", "--duration", "0.5", "--replications", "7", "--fidelity", "markov"],
        &["ctmc", "cubicles-4", "--set", "grid.columns=3", "--states"],
    ];
    for command in commands {
        let output = |flags: [&str; 2]| stdout_of(&[command, &flags, &["--format", "json"]].concat());
        let alone = output(["--threads", "1"]);
        assert!(alone == output(["--threads", "2"]) && alone == output(["--threads", "5"]), "{command:?}");
        assert!(alone.replace("\"seed\": 1", "\"seed\": 2") != output(["--seed", "2"]), "{command:?}");
    }
}
