//! The benchmark's programs in `la!`, as functions on plain arrays.
//!
//! Each is a macro, so that one text serves for const-generic and for literal sizes, and so that a build
//! expands only what it times. `potrf!(f64, [const N: usize] N, K)` and `potrf!(f64, [] 28, 28)` both define
//! `kernel`, and an `offer` that wraps it for the harness.

macro_rules! potrf {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(S: &[[$real; $n]; $n], U: &mut [[$real; $n]; $n]) {
            la! {
                Mat S($n,$n) <In, UpSym, PD>;
                Mat U($n,$n) <Out, UpTri>;
                U^T*U = S;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            let state = (input.matrix(), Aligned([[0.0; $n]; $n]));
            Instance::new(c"", state, |(S, U)| kernel(&S.0, &mut U.0), |(_, U), out| out.put(U.0.as_flattened()))
        }
    };
}

macro_rules! trtri {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(L: &[[$real; $n]; $n], X: &mut [[$real; $n]; $n]) {
            la! {
                Mat L($n,$n) <In, LoTri, NS>;
                Mat X($n,$n) <Out, LoTri>;
                X = L^-1;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            let state = (input.matrix(), Aligned([[0.0; $n]; $n]));
            Instance::new(c"", state, |(L, X)| kernel(&L.0, &mut X.0), |(_, X), out| out.put(X.0.as_flattened()))
        }
    };
}

macro_rules! trsyl {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(
            L: &[[$real; $n]; $n],
            U: &[[$real; $n]; $n],
            C: &[[$real; $n]; $n],
            X: &mut [[$real; $n]; $n],
        ) {
            la! {
                Mat L($n,$n) <In, LoTri>;
                Mat U($n,$n) <In, UpTri>;
                Mat C($n,$n) <In>;
                Mat X($n,$n) <Out>;
                L*X + X*U = C;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            Instance::new(
                c"",
                (input.matrix(), input.matrix(), input.matrix(), Aligned([[0.0; $n]; $n])),
                |(L, U, C, X)| kernel(&L.0, &U.0, &C.0, &mut X.0),
                |(.., X), out| out.put(X.0.as_flattened()),
            )
        }
    };
}

macro_rules! trlya {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(L: &[[$real; $n]; $n], S: &[[$real; $n]; $n], X: &mut [[$real; $n]; $n]) {
            la! {
                Mat L($n,$n) <In, LoTri>;
                Mat S($n,$n) <In, Sym>;
                Mat X($n,$n) <Out, Sym>;
                L*X + X*L^T = S;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            Instance::new(
                c"",
                (input.matrix(), input.matrix(), Aligned([[0.0; $n]; $n])),
                |(L, S, X)| kernel(&L.0, &S.0, &mut X.0),
                |(.., X), out| out.put(X.0.as_flattened()),
            )
        }
    };
}

macro_rules! gemm {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(A: &[[$real; $n]; $n], B: &[[$real; $n]; $n], C: &mut [[$real; $n]; $n]) {
            la! {
                Mat A($n,$n), B($n,$n), C($n,$n);
                C = A*B;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            Instance::new(
                c"",
                (input.matrix(), input.matrix(), Aligned([[0.0; $n]; $n])),
                |(A, B, C)| kernel(&A.0, &B.0, &mut C.0),
                |(.., C), out| out.put(C.0.as_flattened()),
            )
        }
    };
}

/// What the two spellings of the Kalman step share. The caller names the operands, for hygiene's sake.
macro_rules! kalman {
    (
        $real:ty, [$($generics:tt)*] $n:tt, $k:tt,
        |$F:ident, $B:ident, $Q:ident, $H:ident, $R:ident, $P:ident, $u:ident, $x:ident, $z:ident| $($program:tt)*
    ) => {
        fn kernel<$($generics)*>(
            $F: &operands::Matrix<$real, $n, $n>,
            $B: &operands::Matrix<$real, $n, $n>,
            $Q: &operands::Matrix<$real, $n, $n>,
            $H: &operands::Matrix<$real, $k, $n>,
            $R: &operands::Matrix<$real, $k, $k>,
            $P: &mut operands::Matrix<$real, $n, $n>,
            $u: &operands::Vector<$real, $n>,
            $x: &mut operands::Vector<$real, $n>,
            $z: &operands::Vector<$real, $k>,
        ) {
            la! {
                Mat $F($n,$n), $B($n,$n), $H($k,$n);
                Mat $P($n,$n), $Q($n,$n), $R($k,$k) <PD>;
                $($program)*
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            use operands::{matrix, vector};
            let model = (matrix(&mut input), matrix(&mut input), matrix(&mut input));
            let H = matrix::<$real, $k, $n>(&mut input);
            let (R, P) = (matrix(&mut input), matrix(&mut input));
            Instance::new(
                c"",
                (model, H, R, P, vector(&mut input), vector(&mut input), vector(&mut input)),
                |((F, B, Q), H, R, P, u, x, z)| kernel(&F.0, &B.0, &Q.0, &H.0, &R.0, &mut P.0, &u.0, &mut x.0, &z.0),
                |(.., P, _, x, _), out| out.put(x.0.iter().chain(operands::by_rows(&P.0))),
            )
        }
    };
}

macro_rules! kf {
    ($real:ty, $generics:tt $n:tt, $k:tt) => {
        kalman! { $real, $generics $n, $k, |F, B, Q, H, R, P, u, x, z|
            let y = F*x + B*u;
            let Y = F*P*F^T + Q;
            let v0 = z - H*y;
            let M1 = H*Y;
            let M2 = Y*H^T;
            let M3 = M1*H^T + R;
            let U; U^T*U = M3;
            let v1; U^T*v1 = v0;
            let v2; U*v2 = v1;
            let M4; U^T*M4 = M1;
            let M5; U*M5 = M4;
            x = y + M2*v2;
            P = Y - M2*M5;
        }
    };
}

macro_rules! kf_textbook {
    ($real:ty, $generics:tt $n:tt, $k:tt) => {
        kalman! { $real, $generics $n, $k, |F, B, Q, H, R, P, u, x, z|
            x = F*x + B*u;
            P = F*P*F^T + Q;
            let G = P*H^T*(H*P*H^T + R)^-1;
            x += G*(z - H*x);
            P -= G*H*P;
        }
    };
}

macro_rules! gpr {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(
            K: &[[$real; $n]; $n],
            X: &[[$real; $n]; $n],
            x: &[$real; $n],
            y: &[$real; $n],
        ) -> ($real, $real, $real) {
            la! {
                Mat K($n,$n) <LoSym, PD>;
                Mat X($n,$n);
                let L; L*L^T = K;
                let t0; L*t0 = y;
                let t1; L^T*t1 = t0;
                let k = X*x;
                let v; L*v = k;
                (k^T*t1, x^T*x - v^T*v, y^T*t1)
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            Instance::new(
                c"",
                (input.matrix::<$real, $n, $n>(), input.matrix(), input.vector(), input.vector(), [0.0; 3]),
                |(K, X, x, y, result)| *result = kernel(&K.0, &X.0, &x.0, &y.0).into(),
                |(.., result), out| out.put::<$real>(result),
            )
        }
    };
}

macro_rules! l1a {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(
            W: &[[$real; $n]; $n],
            A: &[[$real; $n]; $n],
            [x0, y]: [&[$real; $n]; 2],
            [v1, z1, v2, z2]: [&mut [$real; $n]; 4],
            [alpha, beta, tau]: [$real; 3],
        ) {
            la! {
                Mat W($n,$n), A($n,$n);
                let y1 = alpha*v1 + tau*z1;
                let y2 = alpha*v2 + tau*z2;
                let x1 = W^T*y1 - A^T*y2;
                let x = x0 + beta*x1;
                z1 = y1 - W*x;
                z2 = y2 - (y - A*x);
                v1 = alpha*v1 + tau*z1;
                v2 = alpha*v2 + tau*z2;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            let given = (input.matrix::<$real, $n, $n>(), input.matrix(), input.vector(), input.vector());
            Instance::new(
                c"",
                (given, [(); 4].map(|()| input.vector()), input.vector().0),
                |((W, A, x0, y), [v1, z1, v2, z2], scalars)| {
                    kernel(&W.0, &A.0, [&x0.0, &y.0], [&mut v1.0, &mut z1.0, &mut v2.0, &mut z2.0], *scalars)
                },
                |(_, state, _), out| out.put(state.iter().flat_map(|v| &v.0)),
            )
        }
    };
}

macro_rules! solve {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(A: &[[$real; $n]; $n], b: &[$real; $n], x: &mut [$real; $n]) {
            la! {
                Mat A($n,$n);
                x = A^-1*b;
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            let state = (input.matrix(), input.vector(), Aligned([0.0; $n]));
            Instance::new(c"", state, |(A, b, x)| kernel(&A.0, &b.0, &mut x.0), |(.., x), out| out.put(&x.0))
        }
    };
}

macro_rules! lstsq {
    ($real:ty, [$($generics:tt)*] $n:tt, $k:tt) => {
        fn kernel<$($generics)*>(A: &[[$real; $n]; $k], b: &[$real; $k], x: &mut [$real; $n]) {
            la! {
                Mat A($k,$n);
                x = lstsq(A, b);
            }
        }

        pub fn offer<$($generics)*>(mut input: Input) -> Instance {
            let state = (input.matrix::<$real, $k, $n>(), input.vector(), Aligned([0.0; $n]));
            Instance::new(c"", state, |(A, b, x)| kernel(&A.0, &b.0, &mut x.0), |(.., x), out| out.put(&x.0))
        }
    };
}

macro_rules! eskf {
    ($real:ty, [] $n:tt, $k:tt) => {
        fn kernel(
            P: &mut [[$real; 15]; 15],
            Q: &[[$real; 15]; 15],
            R: &[[$real; 3]; 3],
            E: &[[$real; 3]; 3],
            a: &[$real; 3],
            dt: $real,
        ) {
            use slingen::I;
            la! {
                Mat P, Q <PD>;
                let F = [I, dt*I, 0,             0,     0;
                         0, I,    -R*skew(a)*dt, -R*dt, 0;
                         0, 0,    E,             0,     -dt*I;
                         0, 0,    0,             I,     0;
                         0, 0,    0,             0,     I];
                P = F*P*F^T + Q;
            }
        }

        pub fn offer(mut input: Input) -> Instance {
            let _dense_f = input.matrix::<$real, 15, 15>();
            Instance::new(
                c"",
                (input.matrix(), input.matrix(), input.matrix(), input.matrix(), input.vector(), input.scalar()),
                |(Q, P, R, E, a, dt)| kernel(&mut P.0, &Q.0, &R.0, &E.0, &a.0, *dt),
                |(_, P, ..), out| out.put(P.0.as_flattened()),
            )
        }
    };
}

macro_rules! tracker {
    ($real:ty, [] $n:tt, $k:tt) => {
        fn kernel(P: &mut [[$real; 9]; 9], Q: &[[$real; 9]; 9], R: &[[$real; 3]; 3], dt: $real) {
            use slingen::I;
            la! {
                Mat P, Q, R <PD>;
                let F = [I, dt*I, 0.5*dt^2*I;
                         0, I,    dt*I;
                         0, 0,    I];
                let H = [I, 0];
                P = F*P*F^T + Q;
                let G = P*H^T*(H*P*H^T + R)^-1;
                P -= G*H*P;
            }
        }

        pub fn offer(mut input: Input) -> Instance {
            let _dense_f_and_h = (input.matrix::<$real, 9, 9>(), input.matrix::<$real, 3, 9>());
            Instance::new(
                c"",
                (input.matrix(), input.matrix(), input.matrix(), input.scalar()),
                |(Q, R, P, dt)| kernel(&mut P.0, &Q.0, &R.0, *dt),
                |(.., P, _), out| out.put(P.0.as_flattened()),
            )
        }
    };
}
