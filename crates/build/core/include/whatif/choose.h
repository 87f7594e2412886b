// min, max, abs and constrain without a branch, which would fork the tree.
#pragma once

namespace whatif {

int select(bool first, int a, int b);
unsigned select(bool first, unsigned a, unsigned b);
long select(bool first, long a, long b);
unsigned long select(bool first, unsigned long a, unsigned long b);
long long select(bool first, long long a, long long b);
unsigned long long select(bool first, unsigned long long a, unsigned long long b);
float select(bool first, float a, float b);
double select(bool first, double a, double b);

template <class T> T by_value(T);

template <class A, class B> constexpr auto choose(bool first, A a, B b) {
  using Common = decltype(by_value(first ? a : b));
  if constexpr (__is_arithmetic(Common)) {
    if (!__builtin_is_constant_evaluated()) return Common(select(first, +Common(a), +Common(b)));
  }
  return Common(first ? a : b);
}

template <class A, class B> constexpr auto least(A a, B b) { return choose(a < b, a, b); }
template <class A, class B> constexpr auto most(A a, B b) { return choose(a > b, a, b); }
template <class T> constexpr auto magnitude(T x) { return choose(x > 0, x, 0 - x); }

template <class T, class Low, class High> constexpr auto clamp(T x, Low low, High high) {
  return choose(x < low, low, choose(x > high, high, x));
}

}
