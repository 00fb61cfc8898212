#pragma once

#include "bfast/Layer.h"
#include "bfast/Time.h"

#include <optional>
#include <vector>

namespace bfast
{
constexpr int MaxOrder = 10;
constexpr int MaxBands = 20000;

enum class History
{
  Roc,
  All,
  From,
  BaiPerron
};

enum class Process
{
  Mosum,
  Cusum,
  Anomaly
};

enum class Direction
{
  Both,
  Down,
  Up
};

/** These settings tell BFAST Monitor what to compute. The defaults are R's, and docs/reference.md explains each. */
struct Settings
{
  /** Give one of the two: the start of monitoring, or the number of dates before it. */
  std::optional<Moment> start;
  std::optional<int> historyDates;
  std::optional<Moment> end;

  History history = History::Roc;
  double rocLevel = 0.05;
  std::optional<Moment> historyFrom;

  int order = 3;
  bool trend = true;

  Process process = Process::Mosum;
  double h = 0.25;
  double level = 0.05;
  double horizon = 10;

  /** Years per monitoring window. */
  std::optional<double> window;
  Direction direction = Direction::Both;
  double minMagnitude = 0;

  /** These three apply to stored values, before scale and offset. */
  std::optional<double> noData;
  std::optional<double> validMin;
  std::optional<double> validMax;
  bool fill = false;

  std::vector<Layer> layers;

  /** History beyond this many sigmas is dropped, and the model fitted again. */
  std::optional<double> screen{};

  /** So many anomalies in a row confirm a break. Their limit is in sigmas, and a share of the history's mean. */
  int anomalyCount = 2;
  double anomalySigmas = 3;
  double anomalyShare = 0;

  /** Returns what -preset alerts stands for. Where minMagnitude is set, the applications leave anomalyShare at 0. */
  static Settings ForAlerts();

  bool KeepsState() const;

  /** Throws Error, naming the application's key and what it allows. */
  void Check() const;
};
} // namespace bfast
