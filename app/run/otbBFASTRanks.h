#pragma once

#include "run/otbBFASTMapRun.h"

namespace otb::Wrapper
{
/** Gives an MPI program its manual and its keys, which are those of the application `single` for one machine. */
void DeclareForRanks(BFASTApplication& application, const std::string& single, const std::string& methodName);

/** Shares out a run of the method among the ranks, and writes `out`. */
void MapOnRanks(BFASTApplication& application, const std::string& methodName);
} // namespace otb::Wrapper
