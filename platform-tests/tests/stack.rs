//! A kernel takes at most 256 KiB of stack, and allocates only where that would not do.
#![cfg(target_os = "linux")]
#![allow(non_snake_case)]

use slingen::{I, la, la_each, try_la};
use slingen_platform_tests::{self as programs, Mat};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_void;
use std::hint::black_box;

const LIMIT: usize = 256 << 10;

/// The middle size of each test takes most of one of the two limits on scratch: 96 KiB, which holds for unoptimized
/// code, or 224 KiB. Between them the builds of CI try both, with and without the optimizer.
const TRIES_LOWER_LIMIT: bool = cfg!(debug_assertions);

thread_local!(static ALLOCATED: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it only passes calls on.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// What a call took, in bytes.
#[derive(Debug, Default)]
struct Usage {
    stack: usize,
    heap: usize,
}

/// Runs `kernel` in a thread whose stack is painted, and finds the deepest byte that changed.
fn measure(kernel: &mut dyn FnMut()) -> Usage {
    const PAINT: u8 = 0xA5;
    struct Job<'a> {
        kernel: &'a mut dyn FnMut(),
        top: usize,
        heap: usize,
    }
    extern "C" fn start(job: *mut c_void) -> *mut c_void {
        // SAFETY: `measure` passes a `Job`, and waits.
        let job = unsafe { &mut *job.cast::<Job<'_>>() };
        job.top = black_box(&raw const job).addr();
        (job.kernel)();
        job.heap = ALLOCATED.get();
        std::ptr::null_mut()
    }
    // Reading `SLINGEN_BACKEND` allocates, once in a process.
    black_box(slingen::backend());
    let (mut stack, mut job) = (vec![PAINT; 8 << 20], Job { kernel, top: 0, heap: 0 });
    // SAFETY: the stack and the job outlive the thread, and nothing else uses them while it runs.
    unsafe {
        let (mut attributes, mut thread) = std::mem::zeroed();
        assert_eq!(libc::pthread_attr_init(&raw mut attributes), 0);
        assert_eq!(libc::pthread_attr_setstack(&raw mut attributes, stack.as_mut_ptr().cast(), stack.len()), 0);
        assert_eq!(libc::pthread_create(&raw mut thread, &raw const attributes, start, (&raw mut job).cast()), 0);
        assert_eq!(libc::pthread_join(thread, std::ptr::null_mut()), 0);
    }
    let deepest = stack.iter().position(|byte| *byte != PAINT).unwrap();
    Usage { stack: job.top - stack[deepest..].as_ptr().addr(), heap: job.heap }
}

/// Whether this test is optimized, so that a dead variable takes no stack.
fn is_optimized() -> bool {
    const DEAD_BYTES: usize = 64 << 10;
    measure(&mut || _ = [0u8; DEAD_BYTES].as_mut_slice()).stack < DEAD_BYTES
}

#[track_caller]
fn check(name: &str, kernel: &mut dyn FnMut()) {
    let usage = measure(kernel);
    println!("{name}: {usage:?}");
    assert!(usage.stack <= LIMIT, "{name} takes too much stack: {usage:?}");
    let most_scratch = if is_optimized() { 224 << 10 } else { 96 << 10 };
    assert!(usage.heap == 0 || usage.heap > most_scratch, "{name} allocates what would fit the stack: {usage:?}");
}

/// `value` times the identity, made without a copy on the stack.
fn scaled<const N: usize>(value: f64) -> Box<Mat<f64, N, N>> {
    let mut rows = vec![[0.0; N]; N];
    (0..N).for_each(|i| rows[i][i] = value);
    rows.into_boxed_slice().try_into().unwrap()
}

fn kalman<const N: usize>() {
    let (one, two, mut P, mut x) = (scaled(1.0), scaled(2.0), scaled(1.0), [0.0; N]);
    let z = [4.0; N];
    let mut step = || programs::kalman::<f64, N, N>((&one, &one), (&one, &two), &z, (&mut x, &mut P)).unwrap();
    check(&format!("kalman {N}"), &mut step);
    assert_eq!((x, P), ([2.0; N], one));
}

#[test]
fn the_kalman_step() {
    kalman::<6>();
    kalman::<{ if TRIES_LOWER_LIMIT { 36 } else { 60 } }>();
    kalman::<124>();
}

fn batch<const N: usize, const K: usize>() {
    let (F, R, mut tracks) = (*scaled::<N>(1.0), *scaled::<K>(2.0), vec![([0.0; N], *scaled::<N>(1.0)); 9]);
    let (H, z) = (std::array::from_fn::<_, K, _>(|row| F[row]), [4.0; K]);
    check(&format!("batch {N}"), &mut || {
        la_each! {
            for (x, P) in &mut tracks {
                Mat P, R <PD>;
                P = F*P*F^T + I;
                let G = P*H^T*(H*P*H^T + R)^-1;
                x += G*(z - H*x);
                P -= G*H*P;
            }
        }
    });
    assert_eq!(Vec::from_iter(tracks.iter().map(|(x, P)| (x[0], P[0][0]))), [(2.0, 1.0); 9]);
}

#[test]
fn a_batch_in_lanes() {
    batch::<4, 2>();
    batch::<9, 3>();
}

fn chain<const M: usize, const N: usize>() -> Usage {
    fn ones<const R: usize, const C: usize>() -> Box<Mat<f64, R, C>> {
        vec![[1.0; C]; R].into_boxed_slice().try_into().unwrap()
    }
    let (A, B, mut X) = (ones::<M, N>(), ones(), ones());
    let mut product = || programs::chain::<f64, M, N>((&A, &B, &A), &mut X);
    check(&format!("chain {M} {N}"), &mut product);
    let usage = measure(&mut product);
    assert!(X.as_flattened().iter().all(|element| *element == (M * N - 1) as f64));
    usage
}

#[test]
fn a_product_has_only_the_scratch_of_the_order_that_runs() {
    assert_eq!([chain::<1000, 3>().heap, chain::<3, 1000>().heap], [0; 2]);
    chain::<{ if TRIES_LOWER_LIMIT { 100 } else { 160 } }, 164>();
    assert!(chain::<200, 204>().heap > 0);
}

fn lu<const N: usize>() {
    let (A, mut P, mut L, mut U) = (scaled(2.0), [0; N], scaled(0.0), scaled(0.0));
    check(&format!("lu {N}"), &mut || programs::lu::<f64, N>(&A, &mut P, (&mut L, &mut U)).unwrap());
    assert_eq!((L, U), (scaled(1.0), A));
}

#[test]
fn lu_with_pivoting() {
    lu::<7>();
    lu::<{ if TRIES_LOWER_LIMIT { 100 } else { 160 } }>();
    lu::<400>();
}

fn qr<const N: usize>() {
    let (A, mut Q, mut R) = (scaled(2.0), scaled(0.0), scaled(0.0));
    check(&format!("qr {N}"), &mut || programs::qr::<f64, N, N>(&A, &mut Q, &mut R));
    assert_eq!((Q, R), (scaled(1.0), A));
}

#[test]
fn householder_qr() {
    qr::<7>();
    qr::<{ if TRIES_LOWER_LIMIT { 72 } else { 108 } }>();
    qr::<200>();
}

fn sylvester<const N: usize>() {
    let (one, two, mut X) = (scaled(1.0), scaled(2.0), scaled(0.0));
    let mut solve = || programs::sylvester::<f64, N, N>((&one, &one), &two, &mut X).unwrap();
    check(&format!("sylvester {N}"), &mut solve);
    assert_eq!(X, one);
}

#[test]
fn a_sylvester_equation() {
    sylvester::<7>();
    sylvester::<124>();
    sylvester::<400>();
}

/// Operands can be large and leave the scratch small.
#[test]
fn thin_factors_of_a_large_matrix() {
    fn spread<const N: usize, const K: usize>(F: &Mat<f64, N, K>, P: &Mat<f64, K, K>, S: &mut Mat<f64, N, N>) {
        check("thin factors", &mut || la! { Mat P <Sym>; S = F*P*F^T; });
    }
    let mut S = scaled::<600>(0.0);
    spread(&[[1.0; 4]; 600], &scaled(2.0), &mut S);
    assert!(S.as_flattened().iter().all(|element| *element == 8.0));
}

/// The value is the caller's variable, so it alone may be on the stack beyond the limit.
#[test]
fn a_large_tail() {
    const N: usize = 300;
    let A = scaled::<N>(2.0);
    let value = size_of::<Mat<f64, N, N>>();
    let plain = measure(&mut || {
        let X = la!(A + A);
        assert_eq!(black_box(&X)[N - 1][N - 1], 4.0);
    });
    println!("la! with a tail of {value}: {plain:?}");
    let fallible = measure(&mut || {
        let X = try_la!(A + A);
        assert_eq!(black_box(&X).as_ref().unwrap()[N - 1][N - 1], 4.0);
    });
    println!("try_la! with a tail of {value}: {fallible:?}");
    assert!(plain.stack <= value + LIMIT, "{plain:?}");
    // An unoptimized `Ok(value)` goes through a temporary.
    assert!(fallible.stack <= (1 + usize::from(!is_optimized())) * value + LIMIT, "{fallible:?}");
}

/// The copies of matrices in the other order count as scratch.
#[cfg(feature = "nalgebra")]
#[test]
fn arrays_beside_nalgebra_matrices() {
    fn mixed<const N: usize>() {
        let (A, mut X) = (scaled::<N>(2.0), scaled::<N>(4.0));
        let B = nalgebra::SMatrix::from_array_storage(nalgebra::ArrayStorage([[1.0; N]; N]));
        check(&format!("mixed {N}"), &mut || la! { X = A*X + B; });
        assert_eq!((X[0][0], X[0][1]), (9.0, 1.0));
    }
    mixed::<60>();
    mixed::<112>();
    mixed::<150>();
}
