// The batches on MKL's compact routines, in f64. They have no LU with pivoting.
// The harness defines PACKS: whether a step packs the problems from their structs, and unpacks the results.
#include <cstring>
#include <vector>

#include "contender.hpp"

enum { ROWS = 101, PLAIN = 111, TRANSPOSED = 112, LOWER = 122, NONUNIT = 131, LEFT = 141 };

extern "C" {
int mkl_get_format_compact();
int mkl_dget_size_compact(int, int, int, int);
void mkl_dgepack_compact(int, int, int, const double* const*, int, double*, int, int, int);
void mkl_dgeunpack_compact(int, int, int, double* const*, int, const double*, int, int, int);
void mkl_dpotrf_compact(int, int, int, double*, int, int*, int, int);
void mkl_dtrsm_compact(int, int, int, int, int, int, int, double, const double*, int, double*, int, int, int);
void mkl_dgemm_compact(int, int, int, int, int, int, double, const double*, int, const double*, int, double, double*,
                       int, int, int);
}

namespace {

const int format = mkl_get_format_compact();

// One matrix of each of `count` problems, in the compact format, with where each is in the caller's memory.
struct Batch {
    struct alignas(64) Line { double entries[8]; };
    int rows, cols, count;
    std::vector<Line> lines;
    std::vector<double*> homes;

    Batch(int rows, int cols, int count)
        : rows(rows), cols(cols), count(count), lines(mkl_dget_size_compact(cols, rows, format, count) / 64 + 1) {}
    // The matrices that are `stride` apart from `first` on.
    Batch(int rows, int cols, int count, double* first, int stride) : Batch(rows, cols, count) {
        for (int i = 0; i < count; i++) homes.push_back(first + i * stride);
        pack();
    }
    double* data() { return lines[0].entries; }
    void pack() { mkl_dgepack_compact(ROWS, rows, cols, homes.data(), cols, data(), cols, format, count); }
    void unpack() { mkl_dgeunpack_compact(ROWS, rows, cols, homes.data(), cols, data(), cols, format, count); }
    void copy(Batch& from) { std::memcpy(data(), from.data(), lines.size() * sizeof(Line)); }
    void put(Output& out, int problem) { out.put(1, rows * cols, [&](int, int at) { return homes[problem][at]; }); }

    // this = alpha*op(a)*op(b) + beta*this
    void gemm(double alpha, Batch& a, int op_a, Batch& b, int op_b, double beta) {
        mkl_dgemm_compact(ROWS, op_a, op_b, rows, cols, op_a == PLAIN ? a.cols : a.rows, alpha, a.data(), a.cols,
                          b.data(), b.cols, beta, data(), cols, format, count);
    }
    void factor() {
        int info;
        mkl_dpotrf_compact(ROWS, LOWER, rows, data(), cols, &info, format, count);
    }
    // this = op(L)^-1*this
    void solve(Batch& L, int op) {
        mkl_dtrsm_compact(ROWS, LEFT, LOWER, op, NONUNIT, rows, cols, 1, L.data(), L.cols, data(), cols, format, count);
    }
};

// The shared model is repeated for each problem, outside the time.
struct Kalman {
    Input in;
    int n, k, len;
    std::vector<double> numbers{in.next, in.next + len};
    int shared = 2 * n * n + k * n + k * k, stride = n + n * n + k, count = (len - shared) / stride;
    double *model = numbers.data(), *tracks = model + shared;
    Batch F{n, n, count, model, 0}, Q{n, n, count, model + n * n, 0};
    Batch H{k, n, count, model + 2 * n * n, 0}, R{k, k, count, model + shared - k * k, 0};
    Batch x{n, 1, count, tracks, stride}, P{n, n, count, tracks + n, stride}, z{k, 1, count, tracks + stride - k, stride};
    Batch y{n, 1, count}, FP{n, n, count}, W{k, n, count}, S{k, k, count}, v{k, 1, count};

    void step() {
        if (PACKS) x.pack(), P.pack(), z.pack();
        y.gemm(1, F, PLAIN, x, PLAIN, 0);
        FP.gemm(1, F, PLAIN, P, PLAIN, 0);
        P.copy(Q), P.gemm(1, FP, PLAIN, F, TRANSPOSED, 1);
        W.gemm(1, H, PLAIN, P, PLAIN, 0);
        S.copy(R), S.gemm(1, W, PLAIN, H, TRANSPOSED, 1);
        v.copy(z), v.gemm(-1, H, PLAIN, y, PLAIN, 1);
        S.factor(), W.solve(S, PLAIN), v.solve(S, PLAIN);
        x.lines.swap(y.lines), x.gemm(1, W, TRANSPOSED, v, PLAIN, 1);
        P.gemm(-1, W, TRANSPOSED, W, PLAIN, 1);
        if (PACKS) x.unpack(), P.unpack();
    }
    void read(Output& out) {
        if (!PACKS) x.unpack(), P.unpack();
        for (int i = 0; i < count; i++) x.put(out, i), P.put(out, i);
    }
};

struct Definite {
    Input in;
    int n, len, stride = n * n + n, count = len / stride;
    std::vector<double> numbers{in.next, in.next + len}, solutions = std::vector<double>(count * n);
    Batch A{n, n, count, numbers.data(), stride}, b{n, 1, count, numbers.data() + n * n, stride};
    Batch L = A, x{n, 1, count, solutions.data(), n};

#if !PACKS
    void restore() { L.copy(A), x.copy(b); }
#endif
    void step() {
        if (PACKS) L.pack(), b.pack(), x.lines.swap(b.lines);
        L.factor(), x.solve(L, PLAIN), x.solve(L, TRANSPOSED);
        if (PACKS) x.unpack();
    }
    void read(Output& out) {
        if (!PACKS) x.unpack();
        for (int i = 0; i < count; i++) x.put(out, i);
    }
};

}  // namespace

EXPORT const char* bench_about() { return "compact routines"; }

EXPORT size_t bench_open(const Request* request, Instance* out) {
    Offer offer{*request, out};
    int n = request->n, k = request->k, len = request->len;
    if (request->is("kalman")) offer.add<Kalman>("", n, k, len);
    if (request->is("definite")) offer.add<Definite>("", n, len);
    return offer.count;
}
