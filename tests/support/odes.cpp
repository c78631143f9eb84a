#include "support/odes.hpp"

#include <cmath>

namespace decstep::test {
namespace {

Function sum_of_parts(const Ode& ode) {
  return [ode, part = Values(ode.y0.size())](double t, In y, Out f) mutable {
    (ode.fi ? ode.fi : ode.fe)(t, y, f);
    if (!ode.fe || !ode.fi) return;
    ode.fe(t, y, part.data());
    for (std::size_t i = 0; i < part.size(); ++i) f[i] += part[i];
  };
}

}  // namespace

Ode decay() {
  return scalar([](double, double y) { return -y; }, 1);
}

Ode circle() {
  const auto turn = [](double, In y, Out f) {
    f[0] = y[1];
    f[1] = -y[0];
  };
  return {nullptr, turn, {0, 1}};
}

Ode mixed() {
  const auto fe = [](double t, In y, Out f) {
    f[0] = y[1] * y[1] * std::cos(3 * t);
    f[1] = -y[0] * y[1] + t;
  };
  const auto fi = [](double t, In y, Out f) {
    f[0] = -4 * y[0] * y[0] * y[0] + y[1] * std::sin(t);
    f[1] = -4 * y[1] + y[0] * y[0];
  };
  return {fe, fi, {1, 0.5}};
}

Ode vibrating() {
  const auto fe = [](double t, In y, Out f) {
    f[0] = 0;
    f[1] = -0.01 * y[1] + std::cos(2 * M_PI * t + M_PI / 4);
  };
  const auto fi = [](double, In y, Out f) {
    f[0] = y[1];
    f[1] = -10 * y[0];
  };
  const auto jacobian = [](double, In, Out entries) {
    entries[1] = 1;
    entries[2] = -10;
  };
  return {fe, fi, {0.5, 0.25}, 0, jacobian};
}

Ode van_der_pol() {
  const auto fi = [](double, In y, Out f) {
    f[0] = y[1];
    f[1] = 5 * ((1 - y[0] * y[0]) * y[1] - y[0]);
  };
  return {nullptr, fi, {2, -2.0 / 3 + 10.0 / 810 / 25 - 292.0 / 2187 / 625}};
}

Ode diffusion(int size) {
  constexpr double kCoupling = 20;
  const auto fe = [size](double t, In y, Out f) {
    for (int i = 0; i < size; ++i) f[i] = std::cos(2 * t + i) + 0.5 * y[(i + 1) % size];
  };
  const auto fi = [size](double, In y, Out f) {
    for (int i = 0; i < size; ++i) {
      const double neighbours = (i > 0 ? y[i - 1] : 0) + (i + 1 < size ? y[i + 1] : 0);
      f[i] = kCoupling * (neighbours - 2 * y[i]) - y[i] * y[i] * y[i];
    }
  };
  const auto jacobian = [size](double, In y, Out entries) {
    for (int i = 0; i < size; ++i) {
      entries[i * size + i] = -2 * kCoupling - 3 * y[i] * y[i];
      if (i > 0) entries[i * size + i - 1] = entries[(i - 1) * size + i] = kCoupling;
    }
  };
  Values y0(size);
  for (int i = 0; i < size; ++i) y0[i] = std::sin(M_PI * (i + 1) / (size + 1));
  return {fe, fi, y0, 0, jacobian};
}

Ode all_implicit(const Ode& ode) { return {nullptr, sum_of_parts(ode), ode.y0, ode.t0, nullptr, ode.mass}; }
Ode all_explicit(const Ode& ode) { return {sum_of_parts(ode), nullptr, ode.y0, ode.t0, nullptr, ode.mass}; }

}  // namespace decstep::test
