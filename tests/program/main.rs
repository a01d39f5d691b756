//! Tests that drive the program as a user would. They are one binary, so that they share the cores.
//!
//! Tests start in the order of their names, and `accuracy` has the longest.

mod accuracy;
mod bad_input;
mod beams;
mod blocks;
mod calibration;
mod contact;
mod damping;
mod deck_corpus;
mod deck_faults;
mod deck_setup;
mod drawing;
mod excitation;
mod huth;
mod identification;
mod imports;
mod inspect;
mod laboratory_views;
mod manual;
mod oscillators;
mod panel;
mod peaks;
mod plugin_commands;
mod plugin_responses;
mod reduction;
mod silent_faults;
mod solver_failures;
mod stability;
mod storage;
mod support;
mod views;
#[cfg(unix)]
mod workbench;
