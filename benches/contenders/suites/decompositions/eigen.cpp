// The decompositions on Eigen's fixed-size matrices, in f64.
#include "../../eigen.hpp"

#include <Eigen/Dense>
#include <unsupported/Eigen/MatrixFunctions>
#include <vector>

namespace {

template <int N> using Square = Mat<double, N, N>;

// All the problems of the input. A problem is an aggregate that starts with its `Input&`.
template <class Problem> struct Each {
    Input in;
    const double* end;
    std::vector<Problem> problems = [this] {
        std::vector<Problem> all;
        while (in.next != end) all.push_back(Problem{in});
        return all;
    }();

    void step() {
        for (auto& problem : problems) black_box(&problem)->step();
    }
    void read(Output& out) {
        for (auto& problem : problems) problem.read(out);
    }
};

template <int N> struct Symmetric {
    Input& in;
    Square<N> S = take<double, N, N>(in);
    Eigen::SelfAdjointEigenSolver<Square<N>> solver;

    void step() { solver.compute(S); }
    void read(Output& out) { put(out, solver.eigenvalues()), put(out, solver.eigenvectors()); }
};

template <int N> struct Singular {
    Input& in;
    Square<N> A = take<double, N, N>(in);
    Eigen::JacobiSVD<Square<N>, Eigen::NoQRPreconditioner> solver;

    void step() { solver.compute(A, Eigen::ComputeFullU | Eigen::ComputeFullV); }
    void read(Output& out) { put(out, solver.singularValues()), put(out, solver.matrixU()), put(out, solver.matrixV()); }
};

template <int N> struct Eigvals {
    Input& in;
    Square<N> A = take<double, N, N>(in);
    Eigen::EigenSolver<Square<N>> solver;

    void step() { solver.compute(A, false); }
    void read(Output& out) { put(out, solver.eigenvalues().real()), put(out, solver.eigenvalues().imag()); }
};

template <int N> struct Expm {
    Input& in;
    Square<N> A = take<double, N, N>(in), X;

    void step() { X = A.exp(); }
    void read(Output& out) { put(out, X); }
};

// Bartels and Stewart's method on the real Schur form: a block of rows and a block of columns at a time.
template <int N> struct Lyapunov {
    Input& in;
    Square<N> A = take<double, N, N>(in), Q = take<double, N, N>(in), X;
    Eigen::RealSchur<Square<N>> schur;

    template <int R, int C> static void solve_block(const Square<N>& T, Square<N>& Y, int i, int j) {
        Mat<double, R, C> F = Y.template block<R, C>(i, j);
        for (int k = i + R; k < N; k++) F -= T.template block<R, 1>(i, k) * Y.template block<1, C>(k, j);
        for (int k = j + C; k < N; k++) F -= Y.template block<R, 1>(i, k) * T.template block<C, 1>(j, k).transpose();
        Square<R * C> M;
        for (int p = 0; p < R * C; p++)
            for (int q = 0; q < R * C; q++)
                M(p, q) = (p / R == q / R) * T(i + p % R, i + q % R) + (p % R == q % R) * T(j + p / R, j + q / R);
        Mat<double, R * C> y = M.partialPivLu().solve(F.reshaped());
        Y.template block<R, C>(i, j) = y.reshaped(R, C);
        if (i != j) Y.template block<C, R>(j, i) = y.reshaped(R, C).transpose();
    }
    void step() {
        const auto &T = schur.compute(A).matrixT(), &U = schur.matrixU();
        Square<N> Y = -U.transpose() * Q * U;
        auto side = [&](int end) { return end > 1 && T(end - 1, end - 2) != 0 ? 2 : 1; };
        for (int j = N, c; j > 0; j -= c) {
            c = side(j);
            for (int i = j, r; i > 0; i -= r) {
                r = side(i);
                auto solve = r == 1 ? (c == 1 ? solve_block<1, 1> : solve_block<1, 2>)
                                    : (c == 1 ? solve_block<2, 1> : solve_block<2, 2>);
                solve(T, Y, i - r, j - c);
            }
        }
        X = U * Y * U.transpose();
    }
    void read(Output& out) { put(out, X); }
};

// The doubling algorithm, until a step changes nothing.
template <int N, int K = N / 3> struct Riccati {
    Input& in;
    Square<N> A = take<double, N, N>(in);
    Mat<double, N, K> B = take<double, N, K>(in);
    Square<N> Q = take<double, N, N>(in);
    Square<K> R = take<double, K, K>(in);
    Square<N> X;

    void step() {
        Square<N> F = A, G = B * R.llt().solve(B.transpose());
        X = Q;
        while (F.squaredNorm() > Eigen::NumTraits<double>::epsilon()) {
            Square<N> W = Square<N>::Identity() + G * X, U, V;
            if constexpr (N <= 4) {
                W = W.inverse().eval();
                U = W * F, V = W * G;
            } else {
                auto lu = W.partialPivLu();
                U = lu.solve(F), V = lu.solve(G);
            }
            G += F * V * F.transpose();
            X += F.transpose() * X * U;
            F = F * U;
        }
    }
    void read(Output& out) { put(out, X); }
};

template <int N> struct Update {
    Input& in;
    Square<N> L = take<double, N, N>(in);
    Mat<double, N> x = take<double, N>(in);
    Eigen::LLT<Square<N>> factor{L * L.transpose()};

    void step() { factor.rankUpdate(x); }
    void read(Output& out) { put(out, factor.matrixLLT()); }
};

template <int N> void offer_at(const Request& request, Offer& offer) {
    const double* end = request.input + request.len;
    if (request.n != N) return;
    if (request.is("symmetric")) offer.add<Each<Symmetric<N>>>("SelfAdjointEigenSolver", end);
    if (request.is("singular")) offer.add<Each<Singular<N>>>("JacobiSVD", end);
    if (request.is("eigvals")) offer.add<Each<Eigvals<N>>>("EigenSolver", end);
    if (request.is("expm")) offer.add<Each<Expm<N>>>("exp", end);
    if (request.is("lyapunov")) offer.add<Each<Lyapunov<N>>>("RealSchur", end);
    if (request.is("riccati")) offer.add<Each<Riccati<N>>>("doubling", end);
    if (request.is("update")) offer.add<Each<Update<N>>>("rankUpdate", end);
}

template <int... N> void offer_at_each(const Request& request, Offer& offer) { (offer_at<N>(request, offer), ...); }

} // namespace

EXPORT size_t bench_open(const Request& request, Instance* out) {
    Offer offer{request, out};
    offer_at_each<3, 4, 6, 9, 15, 24>(request, offer);
    return offer.count;
}
