// The C++ side of the interface that abi/src/lib.rs defines and documents.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <string_view>
#include <type_traits>

struct Request {
    const char* program;
    size_t bits, n, k;
    const double* input;
    size_t len;

    bool is(std::string_view name) const { return name == program; }
};

struct Instance {
    const char* name;
    void* state;
    void (*run)(void*, size_t);
    void (*restore)(void*, size_t);
    void (*read)(void*, double*, size_t);
    void (*free)(void*);
};

#define EXPORT extern "C" __attribute__((visibility("default")))

// The operands that are still to be read, each row-major.
struct Input {
    const double* next;

    const double* take(size_t count) { return (next += count) - count; }
    double scalar() { return *take(1); }
};

// Where a result goes, row-major.
struct Output {
    double *next, *end;

    void put(double x) {
        if (next != end) *next++ = x;
    }
    template <class Entry> void put(int rows, int cols, Entry entry) {
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < cols; j++) put(entry(i, j));
    }
};

// Makes the compiler forget what it knows of the pointer and of memory.
template <class T> inline T* black_box(T* pointer) {
    asm volatile("" : "+r"(pointer) : : "memory");
    return pointer;
}

inline void require(bool succeeded) {
    if (!succeeded) std::abort();
}

// A kernel has `step()` and `read(Output&)`, and `restore()` if a step destroys its input.
template <class Kernel> Instance instance(const char* name, Kernel* kernel) {
    constexpr bool in_place = requires(Kernel k) { k.restore(); };
    static constexpr auto restore = [](auto* k) {
        if constexpr (in_place) black_box(k)->restore();
    };
    void (*restore_only)(void*, size_t) = [](void* state, size_t times) {
        while (times--) restore(static_cast<Kernel*>(state));
    };
    return {
        name,
        kernel,
        [](void* state, size_t times) {
            while (times--) {
                restore(static_cast<Kernel*>(state));
                black_box(static_cast<Kernel*>(state))->step();
            }
        },
        in_place ? restore_only : nullptr,
        [](void* state, double* next, size_t len) {
            Output out{next, next + len};
            static_cast<Kernel*>(state)->read(out);
        },
        [](void* state) { delete static_cast<Kernel*>(state); },
    };
}

// Collects the instances that answer a request. A kernel is an aggregate that starts with its `Input`.
struct Offer {
    const Request& request;
    Instance* out;
    size_t count = 0;

    template <class Kernel, class... Rest> void add(const char* name, Rest... rest) {
        out[count++] = instance(name, new Kernel{Input{request.input}, rest...});
    }
};
