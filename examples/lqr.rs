//! A linear-quadratic regulator that balances a pole on a cart.
//!
//! `cargo run --release --example lqr`
#![allow(non_snake_case)]

use slingen::{I, la, try_la};

/// The system x' = Ax + Bu with `N` states and `M` inputs, where each step costs xᵀQx + uᵀRu.
struct Problem<const N: usize, const M: usize> {
    A: [[f64; N]; N],
    B: [[f64; M]; N],
    Q: [[f64; N]; N],
    R: [[f64; M]; M],
}

/// The feedback u = −Kx, which costs xᵀPx in all from the state x.
struct Regulator<const N: usize, const M: usize> {
    K: [[f64; N]; M],
    P: [[f64; N]; N],
}

impl<const N: usize, const M: usize> Problem<N, M> {
    /// Iterates the Riccati equation to its fixed point.
    fn regulator(&self) -> Result<Regulator<N, M>, Box<dyn std::error::Error>> {
        let Self { A, B, Q, R } = self;
        let (mut K, mut P) = ([[0.0; N]; M], *Q);
        for _ in 0..10_000 {
            let change: f64 = try_la! {
                Mat P, Q <PSD>; Mat R <PD>;
                let Previous = P;
                K = (R + B^T*P*B)^-1*B^T*P*A;
                P = Q + K^T*R*K + (A - B*K)^T*P*(A - B*K);
                norm(P - Previous)/norm(P)
            }?;
            if change < 1e-13 {
                return Ok(Regulator { K, P });
            }
        }
        Err("the Riccati iteration does not converge: the inputs may be unable to stabilize the system".into())
    }

    /// Runs the feedback from `x`, and gives the final state and the cost.
    fn simulate(&self, K: &[[f64; N]; M], mut x: [f64; N], steps: usize) -> ([f64; N], f64) {
        let Self { A, B, Q, R } = self;
        let mut cost = 0.0;
        for _ in 0..steps {
            la! {
                Sca cost;
                let u = -K*x;
                cost += x^T*Q*x + u^T*R*u;
                x = A*x + B*u;
            }
        }
        (x, cost)
    }
}

/// The state is the cart's position and velocity and the pole's angle and its rate; the input is a force.
fn cart_and_pole() -> Problem<4, 1> {
    let (cart, pole, length, gravity, dt) = (1.0, 0.1, 0.5, 9.81, 0.02);
    let F = [
        [0.0, 1.0, 0.0, 0.0],
        [0.0, 0.0, -pole * gravity / cart, 0.0],
        [0.0, 0.0, 0.0, 1.0],
        [0.0, 0.0, (cart + pole) * gravity / (cart * length), 0.0],
    ];
    let G = [[0.0], [1.0 / cart], [0.0], [-1.0 / (cart * length)]];
    let weights = [1.0, 0.1, 10.0, 0.1];
    // The trapezoidal rule turns dx/dt = Fx + Gu into steps of dt.
    let (A, B, Q) = la! {
        Sca dt;
        let E = I - dt/2*F;
        (E^-1*(I + dt/2*F), dt*E^-1*G, diag(weights))
    };
    Problem { A, B, Q, R: [[0.1]] }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = cart_and_pole();
    let Regulator { K, P } = problem.regulator()?;
    let (start, steps) = ([0.5, 0.0, 0.2, 0.0], 1000);
    let (end, cost) = problem.simulate(&K, start, steps);
    let (predicted, distance): (f64, f64) = la! { (start^T*P*start, norm(end)) };
    println!("gain {:.3?}", K[0]);
    println!(
        "after {steps} steps the state is {distance:.1e} from rest, at a cost of {cost:.6} ({predicted:.6} predicted)"
    );

    assert!(distance < 1e-6, "the pole is balanced");
    assert!((cost / predicted - 1.0).abs() < 1e-9, "the cost is what the Riccati equation says");
    for (state, scale) in (0..4).flat_map(|state| [(state, 0.95), (state, 1.05)]) {
        let mut other = K;
        other[0][state] *= scale;
        assert!(problem.simulate(&other, start, steps).1 > cost, "any other gain costs more");
    }
    Ok(())
}

#[test]
fn the_regulator_is_optimal() {
    main().unwrap();
}
