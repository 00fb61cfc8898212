#pragma once

#include "bfast/Error.h"
#include "bfast/Plan.h"
#include "core/plan/PlanView.h"

#include <cmath>
#include <map>

namespace bfast
{
/** An objection is a fault that the pixels so far point to. More pixels may yet lift it. */
class Objection : public Error
{
public:
  using Error::Error;
};

/** Whether the plan's new scenes hold integers where the state's held reals, or the other way round. */
bool ChangesType(const Plan& plan);

/** These count a scene's values inside and outside the valid range. Flags repeat and data do not, so a value outside
 * counts only if it differs from the one before. */
struct RangeCounts
{
  void Add(const Source& source, double stored);

  std::int64_t inside = 0, outside = 0;
  double lastOutside = NAN;
};

/** Returns the last observation after `known` that has a valid value in the block, and else `known`. */
int LastDateWithValue(const Plan& plan, const BlockView& block, int known);

/** A review compares an update's scenes with the state's models. Units and fill values are often declared nowhere, and
 * a state that has taken in wrong ones cannot be mended. */
class UpdateReview
{
public:
  /** The plan must outlive the review. */
  explicit UpdateReview(const Plan& plan);

  void AddPixel(const BlockView& block, std::ptrdiff_t pixel);
  /** Takes the state of a pixel that has a fit. */
  void AddModel(const float* bands);
  /** Takes a new date of a pixel that has not changed. The model of a changed one says little. */
  void AddDate(const BlockView& block, std::ptrdiff_t pixel, int observation, double prediction, double sigma);
  void Merge(const UpdateReview& other);

  /** Throws Objection, with the cause and the remedy. */
  void RequireSound() const;

private:
  /** Strays are values far from their models. These are those that agree in their first two digits or so. */
  struct Strays
  {
    void Merge(const Strays& other);

    /** By Boyer and Moore's vote, the stored number that most of them have, and its lead over all others. */
    double stored = 0;
    std::int64_t lead = 0, count = 0;
    double predictionSum = 0;
  };

  struct Scene
  {
    RangeCounts range;
    bool hasGaps = false;
    std::int64_t compared = 0, zeros = 0, tooSmall = 0, tooLarge = 0;
    /** This is the range of the values that are near their models. */
    double lowest = INFINITY, highest = -INFINITY;
    std::map<std::uint32_t, Strays> strays;
  };

  void RequireNoFill(const Scene& scene, const Source& source, const std::string& name) const;
  void RequireSameUnits(const Scene& scene, const std::string& name) const;

  const Plan& m_Plan;
  const PlanView& m_View;
  bool m_ChangesType;
  /** There is one for each source of the plan. */
  std::vector<Scene> m_Scenes;
  std::int64_t m_Models = 0, m_RoundedModels = 0;
};
} // namespace bfast
