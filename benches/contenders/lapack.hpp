// What the contenders on BLAS and LAPACK share. The harness defines PREFIX, which starts the library's symbols,
// and MKL or OPENBLAS.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "contender.hpp"

#define JOIN(a, b) a##b
#define PREFIXED(prefix, name) JOIN(prefix, name)
#define SYMBOL(name) PREFIXED(PREFIX, name)

// Fortran takes every argument by address, and then the length of each of at most four strings.
template <class A> auto address(A& argument) {
    if constexpr (requires { argument.data(); }) return argument.data();
    else if constexpr (std::is_pointer_v<A>) return argument;
    else return &argument;
}

template <class... A> void fortran(void (*routine)(), A&&... arguments) {
    using Typed = void (*)(decltype(address(arguments))..., size_t, size_t, size_t, size_t);
    reinterpret_cast<Typed>(routine)(address(arguments)..., 1, 1, 1, 1);
}

// Defines `name<T>(arguments...)`, and `has_name`: older libraries lack some routines, so symbols are weak.
#define ROUTINE(name)                                                                                    \
    extern "C" __attribute__((weak)) void SYMBOL(d##name##_)(), SYMBOL(s##name##_)();                    \
    const bool has_##name = SYMBOL(d##name##_) && SYMBOL(s##name##_);                                    \
    template <class T, class... A> void name(A&&... arguments) {                                         \
        fortran(std::is_same_v<T, double> ? SYMBOL(d##name##_) : SYMBOL(s##name##_), arguments...);      \
    }

// A column-major matrix without padding that starts on a cache line.
template <class T> struct Mat {
    struct alignas(64) Line { T entries[64 / sizeof(T)]; };
    int rows, cols;
    std::vector<Line> lines;

    Mat(int rows, int cols = 1) : rows(rows), cols(cols), lines(rows * cols * sizeof(T) / 64 + 1) {}
    Mat(Input& in, int rows, int cols = 1) : Mat(rows, cols) {
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < cols; j++) (*this)(i, j) = in.scalar();
    }
    T* data() { return reinterpret_cast<T*>(lines.data()); }
    T& operator()(int i, int j = 0) { return data()[i + j * rows]; }
    void copy(Mat& from) { std::memcpy(data(), from.data(), from.rows * from.cols * sizeof(T)); }
    void put(Output& out) { out.put(rows, cols, [&](int i, int j) { return (*this)(i, j); }); }
    Mat transposed() {
        Mat t(cols, rows);
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < cols; j++) t(j, i) = (*this)(i, j);
        return t;
    }
    void mirror_lower() {
        for (int j = 0; j < cols; j++)
            for (int i = 0; i < j; i++) (*this)(i, j) = (*this)(j, i);
    }
};

#ifdef MKL
struct MklVersion {
    int major, minor, update, patch;
    const char *status, *build, *processor, *platform;
};
extern "C" void MKL_Get_Version(MklVersion*);
extern "C" int MKL_Get_Max_Threads();

EXPORT const char* bench_about() {
    MklVersion version{};
    MKL_Get_Version(&version);
    static const std::string about = std::to_string(version.major) + ", build " + version.build + ", kernels for " +
                                     version.processor + ", " + std::to_string(MKL_Get_Max_Threads()) + " thread";
    return about.c_str();
}
#else
extern "C" const char *SYMBOL(openblas_get_config)(), *SYMBOL(openblas_get_corename)();
extern "C" int SYMBOL(openblas_get_num_threads)();

EXPORT const char* bench_about() {
    static const std::string about = std::string(SYMBOL(openblas_get_config)()) + ", runs the " +
                                     SYMBOL(openblas_get_corename)() + " kernels, " +
                                     std::to_string(SYMBOL(openblas_get_num_threads)()) + " thread";
    return about.c_str();
}
#endif
