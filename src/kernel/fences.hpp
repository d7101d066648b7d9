// A watchlist as linear conditions on the joint errors, for importance sampling.
#pragma once

#include "watchlist.hpp"

namespace pchekov {

// An execution within the watchlist's bounds touches nothing if, for every fence, its offset e from
// the nominal motion at that time has  room + gradient . e - |e|' curvature |e| / 2 > 0.
struct Fences {
  std::vector<double> time;  // in noise steps
  std::vector<double> room;
  std::vector<double> gradient;   // (fences, variables)
  std::vector<int> kind;          // which of the curvatures applies
  std::vector<double> curvature;  // (kinds, variables, variables)
};

Fences make_fences(const Watchlist& list);

}  // namespace pchekov
