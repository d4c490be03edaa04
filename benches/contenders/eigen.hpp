// What the contenders on Eigen share.
#pragma once

#define EIGEN_STACK_ALLOCATION_LIMIT (1 << 26)
#include <Eigen/Core>

#include "contender.hpp"

template <class T, int R, int C = 1> using Mat = Eigen::Matrix<T, R, C>;

template <class T, int R, int C = 1> Mat<T, R, C> take(Input& in) {
    Mat<T, R, C> A;
    for (int i = 0; i < R; i++)
        for (int j = 0; j < C; j++) A(i, j) = in.scalar();
    return A;
}

template <class A> void put(Output& out, const A& a) {
    out.put(a.rows(), a.cols(), [&](int i, int j) { return a(i, j); });
}

EXPORT const char* bench_about() {
    static const std::string about = std::to_string(EIGEN_WORLD_VERSION) + "." + std::to_string(EIGEN_MAJOR_VERSION) +
                                     "." + std::to_string(EIGEN_MINOR_VERSION) + ", c++ " __VERSION__;
    return about.c_str();
}
