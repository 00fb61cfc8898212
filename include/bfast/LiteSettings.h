#pragma once

#include "bfast/Settings.h"

namespace bfast
{
/** The criterion chooses the number of breaks. LWZ asks more of each than BIC does. */
enum class Criterion
{
  Lwz,
  Bic
};

/** These layers may follow the fixed bands of BFAST Lite. */
enum class LiteLayer
{
  BreakCount,
  /** This has a time and a magnitude for each of the first maxBreaks. */
  Breaks
};

std::string NameOfLiteLayer(LiteLayer layer);

/** Reads names separated by commas. Throws Error on an unknown or repeated one. */
std::vector<LiteLayer> ParseLiteLayers(const std::string& names);

/** These settings tell BFAST Lite what to compute. The defaults are R's, and docs/reference.md explains each. */
struct LiteSettings
{
  /** The first and the last date that are used. */
  std::optional<Moment> from;
  std::optional<Moment> to;

  int order = 3;
  bool trend = true;

  /** The shortest segment: a share of the pixel's valid observations or, from 1 on, a count. */
  double h = 0.15;
  Criterion criterion = Criterion::Lwz;

  Direction direction = Direction::Both;
  double minMagnitude = 0;

  /** These three apply to stored values, before scale and offset. */
  std::optional<double> noData;
  std::optional<double> validMin;
  std::optional<double> validMax;

  std::vector<LiteLayer> layers;
  int maxBreaks = 8;

  /** Only dates in these months, from 1 to 12, are used. Without any, all are. */
  std::vector<int> months{};

  /** Throws Error, naming the application's key and what it allows. */
  void Check() const;
};
} // namespace bfast
