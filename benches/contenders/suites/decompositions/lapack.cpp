// The decompositions on LAPACK, in f64. It has no exponential, no Riccati solver and no update of a factor.
#include "../../lapack.hpp"

ROUTINE(gees) ROUTINE(geev) ROUTINE(gemm) ROUTINE(gesdd) ROUTINE(gesvd) ROUTINE(syev) ROUTINE(syevd) ROUTINE(trsyl)

namespace {

using Matrix = Mat<double>;

// More than any of the routines asks for at these sizes.
constexpr int WORK_LEN = 1 << 14;

struct Work {
    std::vector<double> numbers = std::vector<double>(WORK_LEN);
    std::vector<int> integers = std::vector<int>(WORK_LEN);
    int len = WORK_LEN, info = 0;
};

// All the problems of the input. Each has a matrix `A`, which a step destroys as `T`.
template <class Problem> struct Each {
    Input in;
    const double* end;
    int n;
    bool divides; // Whether it takes the routine that divides and conquers.
    Work work;
    std::vector<Problem> problems = [this] {
        std::vector<Problem> all;
        while (in.next != end) all.push_back(Problem{in, n});
        return all;
    }();

    void restore() {
        for (auto& problem : problems) problem.T.copy(problem.A);
    }
    void step() {
        for (auto& problem : problems) {
            problem.step(work, divides);
            require(work.info == 0);
        }
    }
    void read(Output& out) {
        for (auto& problem : problems) problem.read(out);
    }
};

struct Symmetric {
    Input& in;
    int n;
    Matrix A{in, n, n}, T{n, n}, d{n};

    void step(Work& w, bool divides) {
        if (divides) syevd<double>('V', 'L', n, T, n, d, w.numbers, w.len, w.integers, w.len, w.info);
        else syev<double>('V', 'L', n, T, n, d, w.numbers, w.len, w.info);
    }
    void read(Output& out) { d.put(out), T.put(out); }
};

struct Singular {
    Input& in;
    int n;
    Matrix A{in, n, n}, T{n, n}, s{n}, U{n, n}, Vt{n, n};

    void step(Work& w, bool divides) {
        if (divides) gesdd<double>('S', n, n, T, n, s, U, n, Vt, n, w.numbers, w.len, w.integers, w.info);
        else gesvd<double>('S', 'S', n, n, T, n, s, U, n, Vt, n, w.numbers, w.len, w.info);
    }
    void read(Output& out) { s.put(out), U.put(out), Vt.transposed().put(out); }
};

struct Eigvals {
    Input& in;
    int n;
    Matrix A{in, n, n}, T{n, n}, re{n}, im{n};

    void step(Work& w, bool) { geev<double>('N', 'N', n, T, n, re, im, T, n, T, n, w.numbers, w.len, w.info); }
    void read(Output& out) { re.put(out), im.put(out); }
};

// Bartels and Stewart's method.
struct Lyapunov {
    Input& in;
    int n;
    Matrix A{in, n, n}, Q{in, n, n}, T{n, n}, U{n, n}, W{n, n}, X{n, n}, re{n}, im{n};

    void step(Work& w, bool) {
        void* no_selection = nullptr;
        int selected;
        double scale;
        gees<double>('V', 'N', no_selection, n, T, n, selected, re, im, U, n, w.numbers, w.len, w.integers, w.info);
        gemm<double>('T', 'N', n, n, n, -1.0, U, n, Q, n, 0.0, W, n);
        gemm<double>('N', 'N', n, n, n, 1.0, W, n, U, n, 0.0, X, n);
        trsyl<double>('N', 'T', 1, n, n, T, n, T, n, X, n, scale, w.info);
        gemm<double>('N', 'N', n, n, n, 1 / scale, U, n, X, n, 0.0, W, n);
        gemm<double>('N', 'T', n, n, n, 1.0, W, n, U, n, 0.0, X, n);
    }
    void read(Output& out) { X.put(out); }
};

} // namespace

EXPORT size_t bench_open(const Request& request, Instance* out) {
    Offer offer{request, out};
    const double* end = request.input + request.len;
    int n = request.n;
    if (request.is("symmetric")) {
        offer.add<Each<Symmetric>>("syev", end, n, false);
        offer.add<Each<Symmetric>>("syevd", end, n, true);
    } else if (request.is("singular")) {
        offer.add<Each<Singular>>("gesvd", end, n, false);
        offer.add<Each<Singular>>("gesdd", end, n, true);
    } else if (request.is("eigvals")) {
        offer.add<Each<Eigvals>>("geev", end, n, false);
    } else if (request.is("lyapunov")) {
        offer.add<Each<Lyapunov>>("gees and trsyl", end, n, false);
    }
    return offer.count;
}
