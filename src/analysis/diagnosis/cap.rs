//! Keeps the list of warnings short.

use crate::base::warning::Warning;

/// A large network would bury its results under warnings of one kind.
const MOST_OF_A_KIND: usize = 5;

/// Sorts by code. Past the first few of a code, one warning stands for the rest and names their BSSs.
pub fn capped(mut warnings: Vec<Warning>) -> Vec<Warning> {
    warnings.sort_by_key(|warning| warning.code);
    let mut kept = Vec::new();
    for alike in warnings.chunk_by(|a, b| a.code == b.code) {
        let (first, rest) = alike.split_at(alike.len().min(MOST_OF_A_KIND));
        kept.extend_from_slice(first);
        if let Some(&Warning { code, .. }) = rest.first() {
            let bss: indexmap::IndexSet<&str> = rest.iter().flat_map(|one| &one.bss).map(String::as_str).collect();
            kept.push(Warning::new(code, format!("and {} more of this kind", rest.len())).about(bss));
        }
    }
    kept
}
