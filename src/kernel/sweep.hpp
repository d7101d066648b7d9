// Continuous collision checking: no contact can slip between two samples.
#pragma once

#include "curve.hpp"
#include "world.hpp"

namespace pchekov {

struct Hit {
  double time;
  int a, b;  // the bodies
};

// The distance that bodies must keep: `margin`, or less for the pairs listed.
struct Clearance {
  struct Exception {
    int a, b;
    double margin;
  };
  double margin = 0;
  std::vector<Exception> exceptions;

  double between(const Couple& couple) const;
};

// A time between two states of the curve at which the couple comes within the margin, if any.
std::optional<double> approach(const World& world, const Curve& curve, const Couple& couple,
                               const State& begin, const State& end, double margin);

// Some breach of the clearance along the curve. `times` cut it into short spans.
std::optional<Hit> breach(const World& world, const Curve& curve, const std::vector<double>& times,
                          const Clearance& clearance);

bool line_is_free(const World& world, const double* from, const double* to,
                  const Clearance& clearance);

// Fills the states 0 to `count` from the curve at the times, and the rows for their spans.
void load_spans(const Curve& curve, int size, const double* times, int count, StateCache& states,
                Row* begin, Row* end, Row* bow);

}  // namespace pchekov
