//! Designs a linear-quadratic regulator that balances an inverted pendulum on a cart, in one macro.
//!
//! `cargo run --release --example lqr`
#![allow(non_snake_case)]

use slingen::{la, try_la};

/// The system dx/dt = Fx + Gu with `N` states and `M` inputs. Each step of `dt` costs xᵀQx + uᵀRu.
struct Plant<const N: usize, const M: usize> {
    F: [[f64; N]; N],
    G: [[f64; M]; N],
    Q: [[f64; N]; N],
    R: [[f64; M]; M],
    dt: f64,
}

/// The feedback u = −Kx, which costs xᵀPx in all from the state x.
struct Regulator<const N: usize, const M: usize> {
    K: [[f64; N]; M],
    P: [[f64; N]; N],
    /// One step of the closed loop.
    C: [[f64; N]; N],
    /// The real and the imaginary parts of its eigenvalues.
    poles: [[f64; N]; 2],
    is_stable: bool,
}

impl<const N: usize, const M: usize> Plant<N, M> {
    fn regulator(&self) -> Result<Regulator<N, M>, slingen::Error> {
        let Self { F, G, Q, R, dt } = self;
        let (K, P, C, re, im, is_stable) = try_la! {
            Mat Q <PSD>; Mat R <PD>;

            // The input is held during a step.
            let E = expm(dt*[F, G; zeros(M, N + M)]);
            let (A, B) = (E(0:N, 0:N), E(0:N, N:N + M));

            let P <Sym>;
            P = A^T*P*A - A^T*P*B*(B^T*P*B + R)^-1*B^T*P*A + Q;
            let K = (B^T*P*B + R)^-1*B^T*P*A;

            let C = A - B*K;
            let (re, im) = eigvals(C);
            (K, P, C, re, im, max(re.^2 + im.^2) < 1)
        }?;
        Ok(Regulator { K, P, C, poles: [re, im], is_stable })
    }

    /// Runs the closed loop from `x`, and gives the final state and the cost.
    fn simulate(&self, Regulator { K, C, .. }: &Regulator<N, M>, mut x: [f64; N], steps: usize) -> ([f64; N], f64) {
        let mut cost = 0.0;
        for _ in 0..steps {
            la! {
                Sca cost;
                let u = -K*x;
                cost += x^T*self.Q*x + u^T*self.R*u;
                x = C*x;
            }
        }
        (x, cost)
    }
}

/// The state is the cart's position and velocity and the pendulum's angle and its rate; the input is a force.
fn pendulum_on_a_cart() -> Plant<4, 1> {
    let (cart, bob, length, gravity) = (1.0, 0.1, 0.5, 9.81);
    let F = [
        [0.0, 1.0, 0.0, 0.0],
        [0.0, 0.0, -bob * gravity / cart, 0.0],
        [0.0, 0.0, 0.0, 1.0],
        [0.0, 0.0, (cart + bob) * gravity / (cart * length), 0.0],
    ];
    let G = [[0.0], [1.0 / cart], [0.0], [-1.0 / (cart * length)]];
    let weights = [1.0, 0.1, 10.0, 0.1];
    Plant { F, G, Q: la!(diag(weights)), R: [[0.1]], dt: 0.02 }
}

fn main() -> Result<(), slingen::Error> {
    let plant = pendulum_on_a_cart();
    let regulator = plant.regulator()?;
    let Regulator { K: [gain], P, poles: [re, im], is_stable, .. } = regulator;
    let (start, steps) = ([0.5, 0.0, 0.2, 0.0], 1000);
    let (end, cost) = plant.simulate(&regulator, start, steps);
    let (predicted, distance): (f64, f64) = la! { (start^T*P*start, norm(end)) };
    println!("gain  {gain:.3?}");
    println!("poles {re:.3?} + {im:.3?}i");
    println!(
        "after {steps} steps the state is {distance:.1e} from rest, at a cost of {cost:.6} ({predicted:.6} predicted)"
    );

    assert!(is_stable && distance < 1e-6, "the pendulum is balanced");
    assert!((cost / predicted - 1.0).abs() < 1e-9, "the cost is what the Riccati equation says");
    // From SciPy 1.17's `expm`, `solve_discrete_are` and `eigvals`.
    let expected = [
        [-2.789769408099, -3.932580132285, -36.613661044857, -7.850663905540],
        [0.901273297783, 0.901273297783, 0.978088862833, 0.978088862833],
        [-0.030996984878, 0.030996984878, -0.018394775029, 0.018394775029],
    ];
    let found = [gain, re, im];
    assert!(la! { Mat found, expected; max(abs(found - expected)) < 1e-9 }, "the gain and the poles are SciPy's");
    Ok(())
}

#[test]
fn the_regulator_agrees_with_scipy() {
    main().unwrap();
}
