// The benchmark's programs on BLAS and LAPACK.
#include "lapack.hpp"

ROUTINE(gels) ROUTINE(gemm) ROUTINE(gemmt) ROUTINE(gemv) ROUTINE(geqr2) ROUTINE(geqrf) ROUTINE(gesv)
ROUTINE(getf2) ROUTINE(getrf) ROUTINE(getrs) ROUTINE(potf2) ROUTINE(potrf) ROUTINE(symm) ROUTINE(syrk)
ROUTINE(trsm) ROUTINE(trsv) ROUTINE(trsyl) ROUTINE(trsyl3) ROUTINE(trti2) ROUTINE(trtri)

extern "C" double SYMBOL(cblas_ddot)(int, const double*, int, const double*, int);
extern "C" float SYMBOL(cblas_sdot)(int, const float*, int, const float*, int);

namespace {

template <class T> T dot(Mat<T>& x, Mat<T>& y) {
    if constexpr (std::is_same_v<T, double>) return SYMBOL(cblas_ddot)(x.rows, x.data(), 1, y.data(), 1);
    else return SYMBOL(cblas_sdot)(x.rows, x.data(), 1, y.data(), 1);
}

// y = alpha*op(A)*x + beta*y
template <class T> void apply(char op, double alpha, Mat<T>& A, Mat<T>& x, double beta, Mat<T>& y) {
    gemv<T>(op, A.rows, A.cols, T(alpha), A, A.rows, x, 1, T(beta), y, 1);
}

// C = alpha*A*op(B) + beta*C
template <class T> void multiply(double alpha, Mat<T>& A, char op, Mat<T>& B, double beta, Mat<T>& C) {
    gemm<T>('N', op, C.rows, C.cols, A.cols, T(alpha), A, A.rows, B, B.rows, T(beta), C, C.rows);
}

template <class T> void cholesky(Mat<T>& S, bool blocked, char half = 'L') {
    int info;
    if (blocked) potrf<T>(half, S.rows, S, S.rows, info);
    else potf2<T>(half, S.rows, S, S.rows, info);
    require(info == 0);
}

template <class T> struct Potrf {
    Input in;
    int n;
    bool blocked;
    char half;
    Mat<T> S{in, n, n}, X = S;

    void restore() { X.copy(S); }
    void step() { cholesky(X, blocked, half); }
    void read(Output& out) { (half == 'U' ? X : X.transposed()).put(out); }
};

template <class T> struct Trtri {
    Input in;
    int n;
    bool blocked;
    char half;
    Mat<T> given{in, n, n}, L = half == 'L' ? given : given.transposed(), X = L;

    void restore() { X.copy(L); }
    void step() {
        int info;
        if (blocked) trtri<T>(half, 'N', n, X, n, info);
        else trti2<T>(half, 'N', n, X, n, info);
    }
    void read(Output& out) { (half == 'L' ? X : X.transposed()).put(out); }
};

// LAPACK solves Lyapunov's equation as Sylvester's with U = L^T.
template <class T> struct Trsyl {
    Input in;
    int n;
    bool blocked, lyapunov;
    Mat<T> Lt = Mat<T>(in, n, n).transposed(), U = lyapunov ? Lt : Mat<T>(in, n, n), C{in, n, n}, X = C;
    // Enough for blocks of any size.
    Mat<T> scales{2 * n + 2, 3 * n + 3};
    Mat<int> indices{2 * n + 4};

    void restore() { X.copy(C); }
    void step() {
        int info;
        T scale;
        if (blocked) trsyl3<T>('T', 'N', 1, n, n, Lt, n, U, n, X, n, scale, indices, +indices.rows, scales, +scales.rows, info);
        else trsyl<T>('T', 'N', 1, n, n, Lt, n, U, n, X, n, scale, info);
    }
    void read(Output& out) { X.put(out); }
};

template <class T> struct Gemm {
    Input in;
    int n;
    char op;
    Mat<T> A{in, n, n}, given{in, n, n}, B = op == 'N' ? given : given.transposed(), C{n, n};

    void step() { multiply(1, A, op, B, 0, C); }
    void read(Output& out) { C.put(out); }
};

// How much of the Kalman step uses the routines for symmetric matrices, which are not always the faster ones.
enum class Symmetry { None, Update, All };

template <class T> struct Kf {
    Input in;
    int n, k;
    Symmetry symmetry;
    bool blocked;
    Mat<T> F{in, n, n}, B{in, n, n}, Q{in, n, n}, H{in, k, n}, R{in, k, k}, P{in, n, n}, u{in, n}, x{in, n}, z{in, k};
    Mat<T> Ht = H.transposed(), FP{n, n}, M{n, k}, S{k, k}, y{n}, v{k};

    void step() {
        apply('N', 1, F, x, 0, y);
        apply('N', 1, B, u, 1, y);
        v.copy(z);
        apply('N', -1, H, y, 1, v);
        S.copy(R);
        if (symmetry == Symmetry::All) {
            symm<T>('R', 'L', n, n, T(1), P, n, F, n, T(0), FP, n);
            P.copy(Q);
            gemmt<T>('L', 'N', 'T', n, n, T(1), FP, n, F, n, T(1), P, n);
            symm<T>('L', 'L', n, k, T(1), P, n, Ht, n, T(0), M, n);
            gemmt<T>('L', 'N', 'N', k, n, T(1), H, k, M, n, T(1), S, k);
        } else {
            multiply(1, F, 'N', P, 0, FP);
            P.copy(Q);
            multiply(1, FP, 'T', F, 1, P);
            multiply(1, P, 'N', Ht, 0, M);
            multiply(1, H, 'N', M, 1, S);
        }
        cholesky(S, blocked);
        trsv<T>('L', 'N', 'N', k, S, k, v, 1);
        trsm<T>('R', 'L', 'T', 'N', n, k, T(1), S, k, M, n);
        x.copy(y);
        apply('N', 1, M, v, 1, x);
        if (symmetry == Symmetry::None) multiply(-1, M, 'T', M, 1, P);
        else syrk<T>('L', 'N', n, k, T(-1), M, n, T(1), P, n);
        if (symmetry == Symmetry::Update) P.mirror_lower();
    }
    void read(Output& out) { x.put(out), P.transposed().put(out); }
};

template <class T> struct Gpr {
    Input in;
    int n;
    bool blocked;
    Mat<T> K{in, n, n}, X{in, n, n}, x{in, n}, y{in, n}, L = K, t{n}, k{n};
    T phi = 0, psi = 0, lambda = 0;

    void restore() { L.copy(K), t.copy(y); }
    void step() {
        cholesky(L, blocked);
        trsv<T>('L', 'N', 'N', n, L, n, t, 1);
        trsv<T>('L', 'T', 'N', n, L, n, t, 1);
        apply('N', 1, X, x, 0, k);
        phi = dot(k, t);
        trsv<T>('L', 'N', 'N', n, L, n, k, 1);
        psi = dot(x, x) - dot(k, k);
        lambda = dot(y, t);
    }
    void read(Output& out) { out.put(phi), out.put(psi), out.put(lambda); }
};

// The vector operations are plain loops, which beat a call.
template <class T> struct L1a {
    Input in;
    int n;
    Mat<T> W{in, n, n}, A{in, n, n}, x0{in, n}, y{in, n}, v1{in, n}, z1{in, n}, v2{in, n}, z2{in, n}, x{n};
    T alpha = in.scalar(), beta = in.scalar(), tau = in.scalar();

    void combine(Mat<T>& out, T a, Mat<T>& p, T b, Mat<T>& q) {
        for (int i = 0; i < n; i++) out(i) = a * p(i) + b * q(i);
    }
    void step() {
        combine(z1, alpha, v1, tau, z1);
        combine(z2, alpha, v2, tau, z2);
        x.copy(x0);
        apply('T', beta, W, z1, 1, x);
        apply('T', -beta, A, z2, 1, x);
        combine(z2, 1, z2, -1, y);
        apply('N', -1, W, x, 1, z1);
        apply('N', 1, A, x, 1, z2);
        combine(v1, alpha, v1, tau, z1);
        combine(v2, alpha, v2, tau, z2);
    }
    void read(Output& out) { v1.put(out), z1.put(out), v2.put(out), z2.put(out); }
};

enum class Route { Driver, Blocked, Unblocked };

template <class T> struct Solve {
    Input in;
    int n;
    Route route;
    Mat<T> A{in, n, n}, b{in, n}, LU = A, x = b;
    Mat<int> pivots{n};

    void restore() { LU.copy(A), x.copy(b); }
    void step() {
        int info;
        if (route == Route::Driver) return gesv<T>(n, 1, LU, n, pivots, x, n, info);
        if (route == Route::Blocked) getrf<T>(n, n, LU, n, pivots, info);
        else getf2<T>(n, n, LU, n, pivots, info);
        getrs<T>('N', n, 1, LU, n, pivots, x, n, info);
    }
    void read(Output& out) { x.put(out); }
};

// Factoring [A b] leaves Q^T*b in the last column.
template <class T> struct Lstsq {
    Input in;
    int n, k;
    Route route;
    Mat<T> A{in, k, n}, b{in, k}, QR{k, n + 1}, tau{n + 1}, work{256 * (n + 1)};

    void restore() { QR.copy(A), std::copy_n(b.data(), k, &QR(0, n)); }
    void step() {
        int info;
        if (route == Route::Driver) return gels<T>('N', k, n, 1, QR, k, &QR(0, n), k, work, work.rows, info);
        if (route == Route::Blocked) geqrf<T>(k, n + 1, QR, k, tau, work, work.rows, info);
        else geqr2<T>(k, n + 1, QR, k, tau, work, info);
        trsv<T>('U', 'N', 'N', n, QR, k, &QR(0, n), 1);
    }
    void read(Output& out) { out.put(n, 1, [&](int i, int) { return QR(i, n); }); }
};

template <class T> void offer_all(const Request& request, Offer& offer) {
    int n = request.n, k = request.k;
    if (request.is("potrf")) {
        offer.add<Potrf<T>>("potrf lower", n, true, 'L');
        offer.add<Potrf<T>>("potrf upper", n, true, 'U');
        offer.add<Potrf<T>>("potf2 lower", n, false, 'L');
    } else if (request.is("trtri")) {
        offer.add<Trtri<T>>("trtri lower", n, true, 'L');
        offer.add<Trtri<T>>("trtri upper", n, true, 'U');
        offer.add<Trtri<T>>("trti2 lower", n, false, 'L');
    } else if (request.is("trsyl") || request.is("trlya")) {
        offer.add<Trsyl<T>>("trsyl", n, false, request.is("trlya"));
        if (has_trsyl3) offer.add<Trsyl<T>>("trsyl3", n, true, request.is("trlya"));
    } else if (request.is("gemm")) {
        offer.add<Gemm<T>>("gemm NN", n, 'N');
        offer.add<Gemm<T>>("gemm NT", n, 'T');
    } else if (request.is("kf")) {
        offer.add<Kf<T>>("gemm; potrf", n, k, Symmetry::None, true);
        offer.add<Kf<T>>("gemm; potf2", n, k, Symmetry::None, false);
        offer.add<Kf<T>>("gemm; syrk; potrf", n, k, Symmetry::Update, true);
        if (has_gemmt) offer.add<Kf<T>>("symm; gemmt; syrk; potrf", n, k, Symmetry::All, true);
    } else if (request.is("gpr")) {
        offer.add<Gpr<T>>("potrf", n, true);
        offer.add<Gpr<T>>("potf2", n, false);
    } else if (request.is("l1a")) {
        offer.add<L1a<T>>("gemv", n);
    } else if (request.is("solve")) {
        offer.add<Solve<T>>("gesv", n, Route::Driver);
        offer.add<Solve<T>>("getrf", n, Route::Blocked);
        offer.add<Solve<T>>("getf2", n, Route::Unblocked);
    } else if (request.is("lstsq")) {
        offer.add<Lstsq<T>>("gels", n, k, Route::Driver);
        offer.add<Lstsq<T>>("geqrf of [A b]", n, k, Route::Blocked);
        offer.add<Lstsq<T>>("geqr2 of [A b]", n, k, Route::Unblocked);
    }
}

} // namespace

EXPORT size_t bench_open(const Request& request, Instance* out) {
    Offer offer{request, out};
    request.bits == 32 ? offer_all<float>(request, offer) : offer_all<double>(request, offer);
    return offer.count;
}
