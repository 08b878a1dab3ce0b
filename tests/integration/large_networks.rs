//! Networks past the size at which the engine looks ahead in its agendas.

use serde_json::json;

use crate::support::json_of;

/// At the start, and whenever few BSSs are active, the next event may be nobody's.
#[test]
fn a_large_network_runs_however_empty_its_agendas_are() {
    for mechanism in ["dcf", "sr", "conpa"] {
        for traffic in [json!({"alpha": 1}), json!({"alpha": 0.0001}), json!({"alpha": 0}), json!({"load_mbps": 0.01})]
        {
            let grid = json!({"rows": 17, "columns": 17, "side_m": 6});
            let scenario = json!({"mechanism": mechanism, "traffic": traffic, "grid": grid});
            let results = json_of("run", &scenario, &["--duration", "0.05", "--replications", "1"]);
            assert_eq!(results["attempts"] == 0, traffic["alpha"] == 0, "{scenario}");
        }
    }
}
