//! The behaviour of `sim`, as its users see it: one file for each.

mod bianchi;
mod chain;
mod chain_load;
mod cli;
mod coverage;
mod findings;
mod known_faults;
mod ladder;
mod outputs;
mod outside;
mod outside_formulas;
mod queues;
mod random_scenarios;
mod reference_runs;
mod report;
mod reproduce;
mod scenario_files;
mod slurm;
mod studies;
mod study_folders;
mod support;
mod threads;
mod trace_rules;
mod verdict;
mod verdict_output;
mod warnings;
