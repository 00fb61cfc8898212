#pragma once

#include "pipeline/EarlierResult.h"

namespace bfast
{
/** A team is the processes that compute one image together, as under MPI. Each reads a share of the guard's sample. */
struct Team
{
  int member = 0, size = 1;
  /** This takes a member's numbers, and returns those of all members joined. A team of one needs none. */
  std::function<std::vector<float>(const std::vector<float>&)> gather{};
};

/** Reads the guard's sample of the whole image, and returns the plan with its shifts. `earlier` is null unless it is an
 * update. `unit` and `memory` are those of Pieces. */
Plan RunGuard(const Plan& plan, MaskedInput& input, EarlierResult* earlier, const std::optional<Tiling>& unit,
              std::ptrdiff_t memory, const Team& team = {});
} // namespace bfast
