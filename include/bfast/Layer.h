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

/** Layers may follow the fixed bands. Each is one band, except the coefficients and the state. The state comes last,
 * wherever it is named, since it may grow. */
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
  State
};

std::string NameOf(Layer layer);
std::string Describe(Status status);

/** Returns the layers' names, separated by commas. The state is left out, as it does not go with windows. */
std::string AllLayerNames();

/** Reads names separated by commas. Throws Error on an unknown or repeated one. */
std::vector<Layer> ParseLayers(const std::string& names);
} // namespace bfast
