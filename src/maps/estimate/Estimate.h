#pragma once

#include <map>
#include <string>
#include <vector>

// These are the estimators of a stratified random sample, as Olofsson et al. (2014) and Stehman (2014) give them.

namespace bfast::maps
{
/** This is what the labels of a sample say. A class is given by its index in `classes`. */
struct LabelledSample
{
  struct Stratum
  {
    std::string name;
    double hectares = 0;
    /** This is its first row in the table, for messages. */
    int firstRow = 0;
    /** So many points have each pair of classes: that of the map, and that of the reference. */
    std::map<std::pair<std::size_t, std::size_t>, int> counts{};

    int LabelCount() const;
  };

  std::vector<std::string> classes;
  std::vector<Stratum> strata;
};

/** The interval of 95% reaches the margin to either side of the value. Both are NaN where the value has no meaning. */
struct Interval
{
  double value, margin;
};

struct ClassEstimate
{
  std::string name;
  double mappedHectares;
  Interval hectares, users, producers;
  /** This is its row of the error matrix: the hectares that are mapped as it, by their class in the reference. */
  std::map<std::size_t, double> mappedByReference{};
};

struct AreaEstimate
{
  std::vector<ClassEstimate> classes;
  double hectares;
  Interval overall;
};

/** Throws Error, with their names, if strata have fewer than two labels. */
AreaEstimate EstimateAreas(const LabelledSample& sample);
} // namespace bfast::maps
