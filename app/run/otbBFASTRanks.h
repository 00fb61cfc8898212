#pragma once

#include "run/otbBFASTMapRun.h"

namespace otb::Wrapper
{
/** Adds the parts of the manual that all MPI programs share. */
void DescribeRanks(BFASTApplication& application);

/** Shares out a run of the method among the ranks, and writes `out`. */
void MapOnRanks(BFASTApplication& application, const std::string& methodName);
} // namespace otb::Wrapper
