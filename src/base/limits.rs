//! The sizes past which input is refused. `docs/limits.md` lists them for users.

pub const FILE_BYTES: usize = 16 << 20;
/// Commas, dots and line ends in one file, which bound the values that a parser must hold.
pub const FILE_SEPARATORS: usize = 2_000_000;
/// The keys of one file. A parser needs up to a kilobyte for each.
pub const FILE_KEYS: usize = 500_000;
pub const NESTING: usize = 32;
pub const NAME_CHARS: usize = 200;

/// The size of all the traces of a scenario or a study, which are held in memory.
pub const TRACE_BYTES: usize = 128 << 20;
pub const TRACE_ROWS: usize = 5_000_000;
pub const TRACE_ROW_BYTES: f64 = 1e9;
/// Each row takes time to simulate, even if the queue is full.
pub const TRACE_ROWS_PER_S: f64 = 1e6;
/// The columns of a trace that are looked at.
pub const TRACE_COLUMNS: usize = 100_000;
/// The lines in which a trace's header is looked for.
pub const TRACE_TITLE_LINES: usize = 1000;

pub const BSS: usize = 50_000;
/// An AP of 802.11 has this many association identifiers to give.
pub const STATIONS_PER_BSS: usize = 2007;
pub const NODES: usize = 200_000;
/// Ordered pairs of nodes within range of each other.
pub const LINKS: usize = 20_000_000;
pub const MATRIX_LINKS: usize = 250_000;
pub const LOSS_SLOPES: usize = 16;
pub const WALLS: usize = 50_000;
/// Each node looks at every wall once, so this product bounds the time that the losses take.
pub const WALLS_TIMES_NODES: usize = 1_000_000_000;
/// A curve and a history are kept short, since each BSS may hold its own.
pub const CURVE_POINTS: usize = 100;
pub const HISTORY_RECORDS: u64 = 256;
/// Packets that all queues together can hold.
pub const QUEUED_PACKETS: f64 = 500_000_000.0;
/// The packets that could outlive `mac.lifetime_ms` in one queue in a simulated second.
pub const EXPIRIES_PER_S: f64 = 20_000_000.0;

pub const DURATION_S: f64 = 1e6;
/// BSSs times simulated seconds in one replication.
pub const BSS_SECONDS: f64 = 1e9;
pub const REPLICATIONS: usize = 100_000;
/// A run holds a sample for each BSS in each replication, and for each flow too if flows have their own results.
pub const BSS_REPLICATIONS: usize = 2_000_000;
pub const THREADS: usize = 1024;
/// The factor by which the margins of a verdict may be widened or narrowed.
pub const MARGIN_SCALE: f64 = 1e6;
pub const BUDGET_ATTEMPTS: usize = 1_000_000_000_000_000;

pub const DEFAULT_STATES: usize = 1_000_000;
pub const STATES: usize = 100_000_000;
/// The states of a chain that Graphviz is asked to lay out.
pub const DRAWN_STATES: usize = 2000;

/// The contenders that a timeline shows, and the frames, backoffs and so on after which it stops.
pub const TIMELINE_LANES: usize = 16;
pub const TIMELINE_MARKS: usize = 20_000;

/// The pairs of each kind that `sim inspect` lists. It counts them all.
pub const LISTED_PAIRS: usize = 100_000;
pub const MAP_NODES: usize = 20_000;
/// A map of a taller building shows only its lowest floors.
pub const MAP_FLOORS: usize = 24;

/// The cases of one file of `sim compare`, and the expected values of one case.
pub const CASES: usize = 1000;
pub const EXPECTATIONS: usize = 10_000;

pub const SWEEP_KEYS: usize = 32;
pub const SWEEP_POINTS: usize = 100_000;
/// Points times BSSs, all of which are checked before a study starts.
pub const SWEEP_BSS: usize = 20_000_000;
/// Points times the values written in the scenario, which are checked again at each point.
pub const SWEEP_VALUES: usize = 20_000_000;
/// Points times drops.
pub const STUDY_DROPS: u64 = 1_000_000_000;
pub const SHARDS: u64 = 10_000;
