// The benchmark's programs on BLASFEO's own interface, with operands packed beforehand. It has no Sylvester or
// Lyapunov solver.
#include <blasfeo.h>

#include <vector>

#include "contender.hpp"

namespace {

template <class T> constexpr bool is_double = std::is_same_v<T, double>;

// Matrices and vectors free themselves, and stand for a pointer to BLASFEO's structure.
template <class T> struct Mat {
    using Raw = std::conditional_t<is_double<T>, blasfeo_dmat, blasfeo_smat>;
    Raw raw;

    Mat(int rows, int cols) {
        if constexpr (is_double<T>) blasfeo_allocate_dmat(rows, cols, &raw);
        else blasfeo_allocate_smat(rows, cols, &raw);
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < cols; j++) (*this)(i, j) = i == j;
    }
    Mat(Input& in, int rows, int cols, bool transpose = false) : Mat(transpose ? cols : rows, transpose ? rows : cols) {
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < cols; j++) (transpose ? (*this)(j, i) : (*this)(i, j)) = in.scalar();
    }
    Mat(const Mat&) = delete;
    ~Mat() {
        if constexpr (is_double<T>) blasfeo_free_dmat(&raw);
        else blasfeo_free_smat(&raw);
    }
    operator Raw*() { return &raw; }
    T& operator()(int i, int j) {
        if constexpr (is_double<T>) return BLASFEO_DMATEL(&raw, i, j);
        else return BLASFEO_SMATEL(&raw, i, j);
    }
    void put(Output& out, bool transpose = false) {
        out.put(raw.m, raw.n, [&](int i, int j) { return transpose ? (*this)(j, i) : (*this)(i, j); });
    }
};

template <class T> struct Vec {
    using Raw = std::conditional_t<is_double<T>, blasfeo_dvec, blasfeo_svec>;
    Raw raw;

    explicit Vec(int len) {
        if constexpr (is_double<T>) blasfeo_allocate_dvec(len, &raw);
        else blasfeo_allocate_svec(len, &raw);
        for (int i = 0; i < len; i++) raw.pa[i] = 0;
    }
    Vec(Input& in, int len) : Vec(len) {
        for (int i = 0; i < len; i++) raw.pa[i] = in.scalar();
    }
    Vec(const Vec&) = delete;
    ~Vec() {
        if constexpr (is_double<T>) blasfeo_free_dvec(&raw);
        else blasfeo_free_svec(&raw);
    }
    operator Raw*() { return &raw; }
    void put(Output& out) { out.put(raw.m, 1, [&](int i, int) { return raw.pa[i]; }); }
};

// The routine for the element type `T` that is in scope.
#define CALL(name, ...)                                                          \
    [&] {                                                                        \
        if constexpr (is_double<T>) return blasfeo_d##name(__VA_ARGS__);         \
        else return blasfeo_s##name(__VA_ARGS__);                                \
    }()
// A whole matrix: BLASFEO takes the corner at which an operand starts.
#define ALL(A) A, 0, 0

template <class T> struct Potrf {
    Input in;
    int n;
    Mat<T> S{in, n, n}, L{n, n};

    void step() { CALL(potrf_l, n, ALL(S), ALL(L)); }
    void read(Output& out) { L.put(out, true); }
};

// X*L^T = I
template <class T> struct Trtri {
    Input in;
    int n;
    Mat<T> L{in, n, n}, I{n, n}, X{n, n};

    void step() {
        // The reciprocals of the diagonal are part of the work, and must not survive from the last call.
        L.raw.use_dA = 0;
        CALL(trsm_rltn, n, n, 1, ALL(L), ALL(I), ALL(X));
    }
    void read(Output& out) { X.put(out, true); }
};

template <class T> struct Gemm {
    Input in;
    int n;
    bool transposed;
    Mat<T> A{in, n, n}, B{in, n, n, transposed}, C{n, n};

    void step() {
        if (transposed) CALL(gemm_nt, n, n, n, 1, ALL(A), ALL(B), 0, ALL(C), ALL(C));
        else CALL(gemm_nn, n, n, n, 1, ALL(A), ALL(B), 0, ALL(C), ALL(C));
    }
    void read(Output& out) { C.put(out); }
};

template <class T> struct Kf {
    Input in;
    int n, k;
    bool halves;
    Mat<T> F{in, n, n}, B{in, n, n}, Q{in, n, n}, H{in, k, n}, R{in, k, k}, P{in, n, n};
    Vec<T> u{in, n}, x{in, n}, z{in, k}, y{n}, v{k};
    Mat<T> FP{n, n}, M{n, k}, Mt{k, n}, L{k, k};

    // D = C + alpha*X*Y^T, which is symmetric and is needed whole.
    void symmetric(int inner, T alpha, Mat<T>& X, Mat<T>& Y, Mat<T>& C, Mat<T>& D) {
        if (!halves) return CALL(gemm_nt, n, n, inner, alpha, ALL(X), ALL(Y), 1, ALL(C), ALL(D));
        CALL(syrk_ln, n, inner, alpha, ALL(X), ALL(Y), 1, ALL(C), ALL(D));
        CALL(trtr_l, n, ALL(D), ALL(D));
    }
    void step() {
        CALL(gemv_n, n, n, 1, ALL(F), x, 0, 0, y, 0, y, 0);
        CALL(gemv_n, n, n, 1, ALL(B), u, 0, 1, y, 0, y, 0);
        CALL(gemv_n, k, n, -1, ALL(H), y, 0, 1, z, 0, v, 0);
        CALL(gemm_nt, n, n, n, 1, ALL(F), ALL(P), 0, ALL(FP), ALL(FP));
        symmetric(n, 1, FP, F, Q, P);
        CALL(gemm_nt, k, n, n, 1, ALL(H), ALL(P), 0, ALL(Mt), ALL(Mt));
        if constexpr (is_double<T>) blasfeo_dsyrk_dpotrf_ln(k, n, ALL(Mt), ALL(H), ALL(R), ALL(L));
        else blasfeo_ssyrk_spotrf_ln(k, n, ALL(Mt), ALL(H), ALL(R), ALL(L));
        CALL(getr, k, n, ALL(Mt), ALL(M));
        CALL(trsv_lnn, k, ALL(L), v, 0, v, 0);
        CALL(trsm_rltn, n, k, 1, ALL(L), ALL(M), ALL(M));
        CALL(gemv_n, n, k, 1, ALL(M), v, 0, 1, y, 0, x, 0);
        symmetric(k, -1, M, M, P, P);
    }
    void read(Output& out) { x.put(out), P.put(out, true); }
};

template <class T> struct Gpr {
    Input in;
    int n;
    Mat<T> K{in, n, n}, X{in, n, n}, L{n, n};
    Vec<T> x{in, n}, y{in, n}, t{n}, k{n}, v{n};
    T phi = 0, psi = 0, lambda = 0;

    void step() {
        CALL(potrf_l, n, ALL(K), ALL(L));
        CALL(trsv_lnn, n, ALL(L), y, 0, t, 0);
        CALL(trsv_ltn, n, ALL(L), t, 0, t, 0);
        CALL(gemv_n, n, n, 1, ALL(X), x, 0, 0, k, 0, k, 0);
        CALL(trsv_lnn, n, ALL(L), k, 0, v, 0);
        phi = CALL(dot, n, k, 0, t, 0);
        psi = CALL(dot, n, x, 0, x, 0) - CALL(dot, n, v, 0, v, 0);
        lambda = CALL(dot, n, y, 0, t, 0);
    }
    void read(Output& out) { out.put(phi), out.put(psi), out.put(lambda); }
};

template <class T> struct L1a {
    Input in;
    int n;
    Mat<T> W{in, n, n}, A{in, n, n};
    Vec<T> x0{in, n}, y{in, n}, v1{in, n}, z1{in, n}, v2{in, n}, z2{in, n}, x{n};
    T alpha = in.scalar(), beta = in.scalar(), tau = in.scalar();

    void step() {
        CALL(axpby, n, alpha, v1, 0, tau, z1, 0, z1, 0);
        CALL(axpby, n, alpha, v2, 0, tau, z2, 0, z2, 0);
        CALL(gemv_t, n, n, beta, ALL(W), z1, 0, 1, x0, 0, x, 0);
        CALL(gemv_t, n, n, -beta, ALL(A), z2, 0, 1, x, 0, x, 0);
        CALL(axpy, n, -1, y, 0, z2, 0, z2, 0);
        CALL(gemv_n, n, n, -1, ALL(W), x, 0, 1, z1, 0, z1, 0);
        CALL(gemv_n, n, n, 1, ALL(A), x, 0, 1, z2, 0, z2, 0);
        CALL(axpby, n, alpha, v1, 0, tau, z1, 0, v1, 0);
        CALL(axpby, n, alpha, v2, 0, tau, z2, 0, v2, 0);
    }
    void read(Output& out) { v1.put(out), z1.put(out), v2.put(out), z2.put(out); }
};

template <class T> struct Solve {
    Input in;
    int n;
    Mat<T> A{in, n, n}, LU{n, n};
    Vec<T> b{in, n}, x{n};
    std::vector<int> pivots = std::vector<int>(n);

    void restore() { CALL(gecp, n, n, ALL(A), ALL(LU)), CALL(veccp, n, b, 0, x, 0); }
    void step() {
        CALL(getrf_rp, n, n, ALL(LU), ALL(LU), pivots.data());
        CALL(vecpe, n, pivots.data(), x, 0);
        CALL(trsv_lnu, n, ALL(LU), x, 0, x, 0);
        CALL(trsv_unn, n, ALL(LU), x, 0, x, 0);
    }
    void read(Output& out) { x.put(out); }
};

// LQ is BLASFEO's fast orthogonal factorization. That of [A b]^T leaves Q^T*b in the last row.
template <class T> struct Lstsq {
    Input in;
    int n, k;
    // Equations that say 0 = 0 fill the last panel: `gelqf` gives wrong answers on some other widths.
    int width = (k + 3) / 4 * 4;
    Mat<T> Ab{n + 1, width}, LQ{n + 1, width};
    Vec<T> x{n}, work{pack()};

    // Packs [A b]^T, and gives the length of the scratch.
    int pack() {
        for (int i = 0; i < k; i++)
            for (int j = 0; j < n; j++) Ab(j, i) = in.scalar();
        for (int i = 0; i < k; i++) Ab(n, i) = in.scalar();
        return CALL(gelqf_worksize, n + 1, width) / sizeof(T) + 1;
    }
    void restore() { CALL(gecp, n + 1, width, ALL(Ab), ALL(LQ)); }
    void step() {
        CALL(gelqf, n + 1, width, ALL(LQ), ALL(LQ), work.raw.pa);
        CALL(rowex, n, 1, LQ, n, 0, x, 0);
        LQ.raw.use_dA = 0;
        CALL(trsv_ltn, n, ALL(LQ), x, 0, x, 0);
    }
    void read(Output& out) { x.put(out); }
};

template <class T> void offer_all(const Request& request, Offer& offer) {
    int n = request.n, k = request.k;
    if (request.is("potrf")) offer.add<Potrf<T>>("potrf_l", n);
    if (request.is("trtri")) offer.add<Trtri<T>>("trsm_rltn on the identity", n);
    if (request.is("gemm")) offer.add<Gemm<T>>("gemm_nn", n, false), offer.add<Gemm<T>>("gemm_nt", n, true);
    if (request.is("kf")) offer.add<Kf<T>>("full products", n, k, false), offer.add<Kf<T>>("syrk", n, k, true);
    if (request.is("gpr")) offer.add<Gpr<T>>("potrf_l", n);
    if (request.is("l1a")) offer.add<L1a<T>>("gemv", n);
    // Not every target has these routines in single precision.
    if constexpr (is_double<T>) {
        if (request.is("solve")) offer.add<Solve<T>>("getrf_rp", n);
        if (request.is("lstsq")) offer.add<Lstsq<T>>("gelqf of [A b]^T", n, k);
    }
}

} // namespace

EXPORT const char* bench_about() {
#if defined(TARGET_X64_AMD_ZEN5)
    return "Zen 5 target";
#elif defined(TARGET_X64_INTEL_SKYLAKE_X)
    return "Skylake-X target";
#elif defined(TARGET_X64_INTEL_HASWELL)
    return "Haswell target";
#else
    return "another target";
#endif
}

EXPORT size_t bench_open(const Request& request, Instance* out) {
    Offer offer{request, out};
    request.bits == 32 ? offer_all<float>(request, offer) : offer_all<double>(request, offer);
    return offer.count;
}
