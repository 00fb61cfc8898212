#pragma once

#include <string>
#include <vector>

namespace bfast
{
/** The status is band 3 of every result. */
enum class Status
{
  NoBreak = 0,
  Break = 1,
  NoData = 2,
  ShortHistory = 3,
  NothingToMonitor = 4,
  Untestable = 5
};
constexpr int StatusCount = 6;

/** Every result starts with these bands, counted from 0. */
enum FixedBand
{
  BreakBand,
  MagnitudeBand,
  StatusBand,
  FixedBandCount
};

/** Layers may follow the fixed bands. Each is one band, except the coefficients, joint and the state. The state comes
 * last, wherever it is named, since it may grow. */
enum class Layer
{
  BreakDate,
  BreakInputBand,
  BreakCount,
  HistoryStart,
  HistoryCount,
  MonitorCount,
  ProcessMax,
  ProcessMean,
  Sigma,
  R2,
  AdjustedR2,
  Coefficients,
  Onset,
  Pending,
  State,
  Phase,
  Raised,
  Retracted,
  Recovery,
  FirstBreak,
  Joint
};

/** The layer phase says where the process watch has left a pixel. */
enum class Phase
{
  Calm = 0,
  Alert = 1,
  Changed = 2,
  Recovered = 3,
  ChangedBeforeStart = 4
};
constexpr int PhaseCount = 5;

std::string NameOf(Layer layer);
std::string Describe(Status status);
std::string Describe(Phase phase);

/** Returns the names, separated by commas, of the layers that any run may ask for. That leaves out the state and those
 * of the process watch, which do not go with windows, and joint, which needs another result. */
std::string AllLayerNames();

/** Reads names separated by commas. Throws Error on an unknown or repeated one. */
std::vector<Layer> ParseLayers(const std::string& names);
} // namespace bfast
