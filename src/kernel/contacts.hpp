// Signed distances of nearby bodies, with their gradients.
#pragma once

#include "world.hpp"

namespace pchekov {

struct Contacts {
  std::vector<int> index, a, b;  // the configuration or span, and the two bodies
  std::vector<double> fraction;  // where in a span the bodies are nearest
  std::vector<double> distance;
  std::vector<double> gradient;  // (contacts, variables)
};

struct ContactQuery {
  bool swept;         // whether to follow the spans between the configurations
  double range;       // bodies farther apart are left out
  double tolerance;   // of a distance between outlines
  double hull_slack;  // how far a hull's distance may stand in for that of what it encloses
  double precise = kInfinity;  // distances beyond this are only rough
};

// One contact for each side from which two bodies come near, in the order of the configurations.
Contacts find_contacts(const World& world, const double* q, long count, const ContactQuery& query);

}  // namespace pchekov
