// The distributions that planning needs. scipy has them too, but importing it takes longer than
// everything else that the command does with its caches filled.
#pragma once

#include <cstdint>

namespace pchekov {

// The chance that a standard normal variable is below `x`.
double normal_cdf(double x);

// The inverse of `normal_cdf`. Chances below 1e-300 count as that.
double normal_quantile(double chance);

// The radius that a vector of independent standard normal variables exceeds with that chance.
double normal_radius(int dimensions, double chance);

// The rate at which `trials` give at most `hits` with chance `doubt`, which is at most a half.
double binomial_upper_bound(int64_t hits, int64_t trials, double doubt);

}  // namespace pchekov
