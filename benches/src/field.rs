//! Assembles the contenders of a run.

use std::collections::BTreeSet;
use std::{env, thread};

use anyhow::{Context, Result};
use indicatif::ProgressBar;

use crate::build::{peers, slingen};
use crate::contender::{Contender, Libraries, Peer, Variant, Who};
use crate::workload::Point;

/// The contenders that were asked for.
pub struct Field {
    pub contenders: Vec<Contender>,
    /// The peers that are not installed.
    pub missing: Vec<Peer>,
}

impl Field {
    /// Builds what is out of date, and loads everything. The process must have no other busy thread.
    pub fn assemble(variants: &[Variant], peers: &[Peer], points: &BTreeSet<Point>, bar: &ProgressBar) -> Result<Self> {
        let mut field = Self { contenders: Vec::new(), missing: Vec::new() };
        hold_peers_to_one_thread();

        for &variant in variants {
            let who = Who::Slingen(variant);
            bar.set_message(format!("building {}", who.name()));
            let libraries = slingen::build(variant, &Vec::from_iter(points.iter().copied()))?;
            set_variable("SLINGEN_BACKEND", (variant == Variant::Avx2).then_some("avx2"));
            field.contenders.push(Contender::load(who, &libraries)?);
            bar.inc(1);
        }

        bar.set_message("building the peers (minutes, the first time)");
        for (&peer, builds) in peers.iter().zip(build_peers(peers, points, bar)) {
            let builds = builds.with_context(|| format!("cannot build {}", peer.name()))?;
            if builds.is_empty() {
                field.missing.push(peer);
            }
            for libraries in builds {
                field.contenders.push(Contender::load(Who::Peer(peer), &libraries)?);
            }
        }
        Ok(field)
    }

    /// The columns of the results.
    pub fn columns(&self) -> Vec<Who> {
        let mut columns: Vec<Who> = self.contenders.iter().map(|contender| contender.who).collect();
        columns.dedup();
        columns
    }
}

fn build_peers(peers: &[Peer], points: &BTreeSet<Point>, bar: &ProgressBar) -> Vec<Result<Vec<Libraries>>> {
    let points = &Vec::from_iter(points.iter().map(|point| point.for_peers()).collect::<BTreeSet<_>>());
    thread::scope(|scope| {
        let spawn = |&peer| scope.spawn(move || peers::build(peer, points).inspect(|_| bar.inc(1)));
        let builds: Vec<_> = peers.iter().map(spawn).collect();
        builds.into_iter().map(|build| build.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}

/// The process must have no other busy thread.
pub fn hold_peers_to_one_thread() {
    for variable in ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"] {
        set_variable(variable, Some("1"));
    }
    set_variable("MKL_THREADING_LAYER", Some("sequential"));
}

fn set_variable(name: &str, value: Option<&str>) {
    // SAFETY: no other thread runs: the main thread waits for this one, and builds have been joined.
    unsafe {
        match value {
            Some(value) => env::set_var(name, value),
            None => env::remove_var(name),
        }
    }
}
