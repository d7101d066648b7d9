#include "distributions.hpp"

#include <algorithm>
#include <cmath>

namespace pchekov {
namespace {

constexpr double kLeastChance = 1e-300;

// Where a falling function comes down to a value. The answer errs upwards.
template <class Function>
double falls_to(Function function, double value, double low, double high) {
  while (high - low > 1e-13 * high) {
    const double middle = (low + high) / 2;
    (function(middle) > value ? low : high) = middle;
  }
  return high;
}

// Unlike std::lgamma, this writes no global variable.
double log_factorial(double x) {
  int sign;
  return lgamma_r(x + 1, &sign);
}

}  // namespace

double normal_cdf(double x) { return std::erfc(-x * M_SQRT1_2) / 2; }

double normal_quantile(double chance) {
  if (chance > 0.5) return -normal_quantile(1 - chance);
  // The logarithm of the cdf is concave, so Newton's method rises to the root from below.
  const double target = std::log(std::max(chance, kLeastChance));
  double x = -std::sqrt(-2 * target), step;
  do {
    const double below = normal_cdf(x), density = std::exp(-x * x / 2) / std::sqrt(2 * M_PI);
    x += step = (target - std::log(below)) * below / density;
  } while (step > 1e-9);
  return x;
}

double normal_radius(int dimensions, double chance) {
  const bool odd = dimensions % 2;
  const auto beyond = [&](double radius) {
    const double half = radius * radius / 2;
    double sum = odd ? 2 * normal_cdf(-radius) : 0;
    for (double power = odd ? 0.5 : 0; 2 * power < dimensions; ++power) {
      sum += std::exp(power * std::log(half) - half - log_factorial(power));
    }
    return sum;
  };
  const double enough = std::sqrt(dimensions) + std::sqrt(-2 * std::log(kLeastChance));
  return falls_to(beyond, chance, 1e-9, enough);
}

double binomial_upper_bound(int64_t hits, int64_t trials, double doubt) {
  if (hits >= trials) return 1;
  const double k = static_cast<double>(hits), n = static_cast<double>(trials);
  const double ways = log_factorial(n) - log_factorial(k) - log_factorial(n - k);
  // Above the observed rate, the chances of k, k - 1, ... hits fall ever faster.
  const auto at_most = [&](double rate) {
    const double odds = (1 - rate) / rate;
    double sum = 1, term = 1;
    for (double j = k; j > 0 && term > 1e-17 * sum; --j) sum += term *= odds * j / (n - j + 1);
    return sum * std::exp(ways + k * std::log(rate) + (n - k) * std::log1p(-rate));
  };
  return falls_to(at_most, doubt, std::max(k / n, kLeastChance), 1);
}

}  // namespace pchekov
