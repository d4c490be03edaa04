// The benchmark's programs on Eigen's fixed-size matrices. It has no public Sylvester or Lyapunov solver.
// The harness defines POINTS as a list of POINT(program, type, n, k).
#include "eigen.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/QR>

namespace {

using Eigen::Lower;
using Eigen::Upper;

// Up to this size, products that are evaluated entry by entry are tried as well.
constexpr int LAZY_LIMIT = 16;
enum class Products { Blocked, Lazy, Symmetric };

template <Products how, class A, class B> auto times(const A& a, const B& b) {
    if constexpr (how == Products::Lazy) return a.lazyProduct(b);
    else return a * b;
}

// Eigen unrolls a small solve only for a vector, so small matrices are solved a column at a time.
template <Products how, class L, class X> void solve_lower(const L& l, X& x) {
    if constexpr (how == Products::Lazy)
        for (int j = 0; j < x.cols(); j++) l.template triangularView<Lower>().solveInPlace(x.col(j));
    else l.template triangularView<Lower>().solveInPlace(x);
}

// What `LLT::compute` runs, without its copy and its estimate of the norm.
template <class T, int N> void cholesky(Mat<T, N, N>& S) {
    require(Eigen::internal::llt_inplace<T, Lower>::blocked(S) < 0);
}

template <class T, int N> struct Potrf {
    Input in;
    alignas(64) Mat<T, N, N> S = take<T, N, N>(in), L = S;

    void restore() { L = S; }
    void step() { cholesky(L); }
    void read(Output& out) { put(out, L.transpose()); }
};

template <class T, int N, Products how> struct Trtri {
    Input in;
    alignas(64) Mat<T, N, N> L = take<T, N, N>(in), X = L;

    void restore() { X.setIdentity(); }
    void step() { solve_lower<how>(L, X); }
    void read(Output& out) { put(out, X); }
};

template <class T, int N, Products how> struct Gemm {
    Input in;
    alignas(64) Mat<T, N, N> A = take<T, N, N>(in), B = take<T, N, N>(in), C = A;

    void step() { C.noalias() = times<how>(A, B); }
    void read(Output& out) { put(out, C); }
};

template <class T, int N, int K, Products how> struct Kf {
    Input in;
    alignas(64) Mat<T, N, N> F = take<T, N, N>(in), B = take<T, N, N>(in), Q = take<T, N, N>(in);
    alignas(64) Mat<T, K, N> H = take<T, K, N>(in);
    alignas(64) Mat<T, K, K> R = take<T, K, K>(in);
    alignas(64) Mat<T, N, N> P = take<T, N, N>(in);
    alignas(64) Mat<T, N> u = take<T, N>(in), x = take<T, N>(in);
    alignas(64) Mat<T, K> z = take<T, K>(in);

    void step() {
        Mat<T, N> y = times<how>(F, x);
        y.noalias() += times<how>(B, u);
        Mat<T, K> v = z;
        v.noalias() -= times<how>(H, y);
        Mat<T, K, K> S = R;
        Mat<T, K, N> M;
        if constexpr (how == Products::Symmetric) {
            Mat<T, N, N> FP = F * P.template selfadjointView<Lower>();
            P = Q;
            P.template triangularView<Lower>() += FP * F.transpose();
            M.noalias() = H * P.template selfadjointView<Lower>();
            S.template triangularView<Lower>() += M * H.transpose();
        } else {
            Mat<T, N, N> FP = times<how>(F, P);
            P = Q;
            P.noalias() += times<how>(FP, F.transpose());
            M.noalias() = times<how>(H, P);
            S.noalias() += times<how>(M, H.transpose());
        }
        cholesky(S);
        S.template triangularView<Lower>().solveInPlace(v);
        solve_lower<how>(S, M);
        Mat<T, N, K> W = M.transpose();
        x = y;
        x.noalias() += times<how>(W, v);
        if constexpr (how == Products::Symmetric) P.template selfadjointView<Lower>().rankUpdate(W, -1);
        else P.noalias() -= times<how>(W, M);
    }
    void read(Output& out) { put(out, x), put(out, P.transpose()); }
};

// `P = F*P*F^T + Q`, with a dense `F` that has been built beforehand.
template <Products how, class M> void predict(M& P, const M& F, const M& Q) {
    M FP = times<how>(F, P);
    P = Q;
    P.noalias() += times<how>(FP, F.transpose());
}

template <class T, int N, Products how> struct Eskf {
    Input in;
    alignas(64) Mat<T, N, N> F = take<T, N, N>(in), Q = take<T, N, N>(in), P = take<T, N, N>(in);

    void step() { predict<how>(P, F, Q); }
    void read(Output& out) { put(out, P.transpose()); }
};

template <class T, int N, int K, Products how> struct Tracker {
    Input in;
    alignas(64) Mat<T, N, N> F = take<T, N, N>(in);
    alignas(64) Mat<T, K, N> H = take<T, K, N>(in);
    alignas(64) Mat<T, N, N> Q = take<T, N, N>(in);
    alignas(64) Mat<T, K, K> R = take<T, K, K>(in);
    alignas(64) Mat<T, N, N> P = take<T, N, N>(in);

    void step() {
        predict<how>(P, F, Q);
        Mat<T, K, N> M = times<how>(H, P);
        Mat<T, K, K> S = R;
        S.noalias() += times<how>(M, H.transpose());
        cholesky(S);
        solve_lower<how>(S, M);
        Mat<T, N, K> W = M.transpose();
        P.noalias() -= times<how>(W, M);
    }
    void read(Output& out) { put(out, P.transpose()); }
};

template <class T, int N> struct Gpr {
    Input in;
    alignas(64) Mat<T, N, N> K = take<T, N, N>(in), X = take<T, N, N>(in), L = K;
    alignas(64) Mat<T, N> x = take<T, N>(in), y = take<T, N>(in);
    T phi = 0, psi = 0, lambda = 0;

    void restore() { L = K; }
    void step() {
        cholesky(L);
        Mat<T, N> t = y, k = X * x;
        L.template triangularView<Lower>().solveInPlace(t);
        L.transpose().template triangularView<Upper>().solveInPlace(t);
        phi = k.dot(t);
        L.template triangularView<Lower>().solveInPlace(k);
        psi = x.dot(x) - k.dot(k);
        lambda = y.dot(t);
    }
    void read(Output& out) { out.put(phi), out.put(psi), out.put(lambda); }
};

template <class T, int N, Products how> struct L1a {
    Input in;
    alignas(64) Mat<T, N, N> W = take<T, N, N>(in), A = take<T, N, N>(in);
    alignas(64) Mat<T, N> x0 = take<T, N>(in), y = take<T, N>(in);
    alignas(64) Mat<T, N> v1 = take<T, N>(in), z1 = take<T, N>(in), v2 = take<T, N>(in), z2 = take<T, N>(in);
    T alpha = in.scalar(), beta = in.scalar(), tau = in.scalar();

    void step() {
        z1 = alpha * v1 + tau * z1;
        z2 = alpha * v2 + tau * z2;
        Mat<T, N> x = times<how>(W.transpose(), z1);
        x.noalias() -= times<how>(A.transpose(), z2);
        x = x0 + beta * x;
        z1.noalias() -= times<how>(W, x);
        z2 -= y;
        z2.noalias() += times<how>(A, x);
        v1 = alpha * v1 + tau * z1;
        v2 = alpha * v2 + tau * z2;
    }
    void read(Output& out) { put(out, v1), put(out, z1), put(out, v2), put(out, z2); }
};

template <class T, int N> struct Solve {
    Input in;
    alignas(64) Mat<T, N, N> A = take<T, N, N>(in);
    alignas(64) Mat<T, N> b = take<T, N>(in), x = b;

    void step() { x = A.partialPivLu().solve(b); }
    void read(Output& out) { put(out, x); }
};

template <class T, int N, int K> struct Lstsq {
    Input in;
    alignas(64) Mat<T, K, N> A = take<T, K, N>(in);
    alignas(64) Mat<T, K> b = take<T, K>(in);
    alignas(64) Mat<T, N> x = Mat<T, N>::Zero();

    void step() { x = A.householderQr().solve(b); }
    void read(Output& out) { put(out, x); }
};

template <template <class, int, Products> class Kernel, class T, int N> void blocked_and_lazy(Offer& offer) {
    offer.add<Kernel<T, N, Products::Blocked>>("blocked");
    if constexpr (N <= LAZY_LIMIT) offer.add<Kernel<T, N, Products::Lazy>>("lazy");
}

template <class T, int N, int K> void potrf(Offer& offer) { offer.add<Potrf<T, N>>("LLT"); }
template <class T, int N, int K> void trtri(Offer& offer) { blocked_and_lazy<Trtri, T, N>(offer); }
template <class T, int N, int K> void gemm(Offer& offer) { blocked_and_lazy<Gemm, T, N>(offer); }
template <class T, int N, int K> void gpr(Offer& offer) { offer.add<Gpr<T, N>>("LLT"); }
template <class T, int N, int K> void l1a(Offer& offer) { blocked_and_lazy<L1a, T, N>(offer); }
template <class T, int N, int K> void solve(Offer& offer) { offer.add<Solve<T, N>>("PartialPivLU"); }
template <class T, int N, int K> void lstsq(Offer& offer) { offer.add<Lstsq<T, N, K>>("HouseholderQR"); }
template <class T, int N, int K> void eskf(Offer& offer) { blocked_and_lazy<Eskf, T, N>(offer); }
template <class T, int N, int K> void tracker(Offer& offer) {
    offer.add<Tracker<T, N, K, Products::Blocked>>("blocked");
    offer.add<Tracker<T, N, K, Products::Lazy>>("lazy");
}
template <class T, int N, int K> void kf(Offer& offer) {
    offer.add<Kf<T, N, K, Products::Blocked>>("full products");
    if constexpr (N <= LAZY_LIMIT) offer.add<Kf<T, N, K, Products::Lazy>>("lazy products");
    else offer.add<Kf<T, N, K, Products::Symmetric>>("symmetric products");
}

using f32 = float;
using f64 = double;

} // namespace

EXPORT size_t bench_open(const Request& request, Instance* out) {
    Offer offer{request, out};
#define POINT(program, T, N, K) \
    if (request.is(#program) && request.bits == 8 * sizeof(T) && request.n == N && request.k == K) program<T, N, K>(offer);
    POINTS
    return offer.count;
}
