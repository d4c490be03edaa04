//! Results, accuracy and failures, through the public macros.
//!
//! Each program that rustc instantiates costs it a good part of a second, so the tests share them. The breadth of
//! the language is for the simulator of `slingen-oracle`.
#![allow(non_snake_case)]

mod accuracy;
mod control;
mod equations;
mod extremes;
mod failure;
mod matrices;
mod notation;
mod sizes;
mod spectral;

#[test]
fn on_the_other_back_ends() {
    slingen_oracle::rerun_on_other_back_ends(&slingen::backend().to_string());
}
