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
  Anomaly,
  Watch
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

  /** Only dates in these months, from 1 to 12, are used. Without any, all are. */
  std::vector<int> months{};

  /** The limit of the process watch is made of so many sigmas, and of this share of the history's mean. */
  double watchSigmas = 3;
  double watchShare = 0;
  /** More evidence than this confirms an alert, and so many normal views in a row end the change. */
  double watchConfirm = 1.25;
  int watchRecover = 15;
  /** The guard discounts a drop that a whole scene shares, as under haze. See bfast/Guard.h. */
  bool watchGuard = true;
  /** An update takes in a scene that is less than so many days older than the newest. */
  int watchLate = 60;

  /** These return what -preset alerts and -preset watch stand for. Where minMagnitude is set, the applications leave
   * the share at 0. */
  static Settings ForAlerts();
  static Settings ForWatch();

  bool KeepsState() const;
  bool UsesGuard() const { return process == Process::Watch && watchGuard; }
  /** Returns the days for which a state's dates stay open to late scenes. */
  int LateDays() const { return process == Process::Watch ? watchLate : 0; }

  /** Throws Error, naming the application's key and what it allows. */
  void Check() const;
};
} // namespace bfast
