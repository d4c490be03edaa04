//! The Kalman step in `la_each!`, inside rayon's `par_chunks_mut`.

#[path = "each.rs"]
mod each;

use bench_abi::{Input, Instance};
use rayon::prelude::*;

use crate::common::updating;
use each::{Model, Number, Track, filter};

/// Long against handing a chunk to a thread, and a multiple of any number of lanes.
const CHUNK: usize = 256;

pub fn kalman<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("two threads start");
    vec![updating(c"", input, move |model: &Model<T, N, K>, tracks: &mut [Track<T, N, K>]| {
        pool.install(|| tracks.par_chunks_mut(CHUNK).for_each(|chunk| filter(model, chunk)));
    })]
}
