// Four doubles at a time, in a portable build that still uses AVX2 and FMA where the processor has them.
//
// Write a kernel once as a DECSTEP_INLINE function, and call the copy that fastest<kernel>() returns.
#pragma once

#include <cstddef>

#define DECSTEP_INLINE inline __attribute__((always_inline))

#if defined(__x86_64__)
#define DECSTEP_WIDE __attribute__((target("avx2,fma")))
#else
#define DECSTEP_WIDE
#endif

namespace decstep {

inline constexpr std::size_t kLanes = 4;

// May sit at any address of a double. Never pass one by value: its calling convention depends on the target.
// Clang drops the alignment from an alias and from a returned reference, hence the typedef and the macro.
typedef double Pack __attribute__((vector_size(kLanes * sizeof(double)), aligned(sizeof(double)), may_alias));

DECSTEP_INLINE Pack* as_pack(double* address) { return reinterpret_cast<Pack*>(address); }
DECSTEP_INLINE const Pack* as_pack(const double* address) { return reinterpret_cast<const Pack*>(address); }
#define pack_at(address) (*::decstep::as_pack(address))

constexpr std::size_t padded(std::size_t length) { return (length + kLanes - 1) / kLanes * kLanes; }

inline bool has_wide_simd() {
#if defined(__x86_64__)
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return false;
#endif
}

template <auto kKernel>
struct Dispatch;

template <class Result, class... Arguments, Result (*kKernel)(Arguments...)>
struct Dispatch<kKernel> {
  static Result plain(Arguments... arguments) { return kKernel(arguments...); }
  DECSTEP_WIDE static Result wide(Arguments... arguments) { return kKernel(arguments...); }
};

template <auto kKernel>
decltype(kKernel) fastest() {
  return has_wide_simd() ? &Dispatch<kKernel>::wide : &Dispatch<kKernel>::plain;
}

}  // namespace decstep
