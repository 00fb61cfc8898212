#pragma once

#include "mpi/Ranks.h"
#include "run/otbBFASTMapRun.h"

namespace otb::Wrapper
{
/** The parts of the manual that both MPI programs share. */
void DescribeRanks(BFASTApplication& application);

/** Shares out the run that `open` makes, and writes `out`. */
void MapOnRanks(BFASTApplication& application, const std::function<BFASTMapRun&(const bfast::Ranks&)>& open);
} // namespace otb::Wrapper
