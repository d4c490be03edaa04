//! An error-state Kalman filter of 15 states, which corrects inertial navigation with position fixes.
//!
//! The method is that of Solà, "Quaternion kinematics for the error-state Kalman filter" (2017), with a local angular
//! error. Here gravity is known, and the attitude is a rotation matrix.
//!
//! `cargo run --release --example inertial`
#![allow(non_snake_case)]

use slingen::{I, la, try_la};

type Vector = [f64; 3];
type Rotation = [[f64; 3]; 3];

const GRAVITY: Vector = [0.0, 0.0, -9.81];

/// The rotation by the angle |phi| about phi, by Rodrigues' formula.
fn Exp(phi: Vector) -> Rotation {
    la! {
        let theta = norm(phi);
        let K = skew(phi);
        if theta < 1e-8 { I + K } else { I + sin(theta)/theta*K + (1 - cos(theta))/theta^2*K^2 }
    }
}

/// Position, velocity, attitude and the biases of accelerometer and gyroscope; `P` is the covariance of their errors.
struct Filter {
    p: Vector,
    v: Vector,
    R: Rotation,
    ab: Vector,
    wb: Vector,
    P: [[f64; 15]; 15],
}

impl Filter {
    /// Integrates a measured specific force `am` and rate of turn `wm`, whose noises are `sigma_a` and `sigma_w`.
    fn predict(&mut self, am: Vector, wm: Vector, sigma_a: f64, sigma_w: f64, dt: f64) {
        let Self { p, v, R, ab, wb, P } = self;
        la! {
            let a = am - ab;
            let dR = Exp((wm - wb)*dt);
            let F = [I, I*dt, 0,             0,     0;
                     0, I,    -R*skew(a)*dt, -R*dt, 0;
                     0, 0,    dR^T,          0,     -I*dt;
                     0, 0,    0,             I,     0;
                     0, 0,    0,             0,     I];
            let Q = kron(diag([0, (sigma_a*dt)^2, (sigma_w*dt)^2, 1e-8*dt, 1e-10*dt]), eye(3));
            P = F*P*F^T + Q;
            p += v*dt + 1/2*(R*a + GRAVITY)*dt^2;
            v += (R*a + GRAVITY)*dt;
            R *= dR;
        }
    }

    /// Estimates the error from a position `y` with noise `sigma`, moves it into the state, and resets it.
    fn update(&mut self, y: Vector, sigma: f64) -> Result<(), slingen::Error> {
        let Self { p, v, R, ab, wb, P } = self;
        try_la! {
            Mat P <PD>;
            let H = [eye(3), zeros(3, 12)];
            let V = sigma^2*I;
            let K = P*H^T*(H*P*H^T + V)^-1;
            let [dp; dv; dtheta; dab; dwb] = K*(y - p);
            P = (I - K*H)*P*(I - K*H)^T + K*V*K^T;

            p += dp;
            v += dv;
            R *= Exp(dtheta);
            ab += dab;
            wb += dwb;
            let G = blkdiag(eye(6), I - skew(dtheta/2), eye(6));
            P = G*P*G^T;
        }
    }
}

/// Three standard normal numbers, by the Box–Muller transform.
fn randn() -> Vector {
    [(); 3].map(|_| (-2.0 * (1.0 - fastrand::f64()).ln()).sqrt() * (std::f64::consts::TAU * fastrand::f64()).cos())
}

fn main() -> Result<(), slingen::Error> {
    fastrand::seed(1);
    let (dt, sigma_a, sigma_w, sigma_p) = (0.01, 0.02, 0.002, 0.1);
    let (ab, wb) = ([0.1, -0.05, 0.08], [0.01, -0.02, 0.005]);
    let (mut p, mut v, mut R) = ([0.0; 3], [0.0; 3], Exp([0.05, -0.05, 0.1]));
    // The filter starts 7 degrees off, and knows neither bias.
    let P = la! { kron(diag([1, 1, 0.01, 0.01, 0.001]), eye(3)) };
    let mut filter = Filter { p, v, R: la! { I }, ab: [0.0; 3], wb: [0.0; 3], P };

    for k in 0..6000 {
        let t = k as f64 * dt;
        // Accelerating and turning about all axes makes the heading and the biases observable.
        let (am, wm) = la! {
            let a = [2*cos(t); 1.5*cos(0.7*t); 0.5*cos(1.3*t)];
            let w = [0.3*sin(0.5*t); 0.2*cos(0.3*t); 0.4];
            let am = R^T*(a - GRAVITY) + ab + sigma_a*randn();
            p += v*dt + a*dt^2/2;
            v += a*dt;
            R *= Exp(w*dt);
            (am, w + wb + sigma_w*randn())
        };
        filter.predict(am, wm, sigma_a, sigma_w, dt);
        if k % 20 == 19 {
            filter.update(la! { p + sigma_p*randn() }, sigma_p)?;
        }
    }
    let (position, angle, accelerometer, gyroscope): (f64, f64, f64, f64) =
        la! { (norm(filter.p - p), norm(filter.R - R)/sqrt(2), norm(filter.ab - ab), norm(filter.wb - wb)) };
    println!("after a minute the position is off by {position:.3} m and the attitude by {:.2}°", angle.to_degrees());
    println!("the biases are off by {accelerometer:.1e} m/s² and {gyroscope:.1e} rad/s");

    assert!(position < 0.15 && angle < 0.01, "the pose is found");
    assert!(accelerometer < 0.02 && gyroscope < 5e-4, "the biases are found");
    Ok(())
}

#[test]
fn the_filter_finds_the_pose_and_the_biases() {
    main().unwrap();
}
