#pragma once

#include "core/pixel/Watch.h"

#include <vector>

namespace bfast
{
/** A step is what the process watch has made of one view. */
struct WatchStep
{
  enum class Event
  {
    None,
    Raised,
    Retracted,
    Break,
    /** The evidence has confirmed a run that began before the start, which makes no break. */
    Changed,
    Recovered
  };

  int observation;
  /** This is the guard's shift of that date. */
  double shift;
  /** This is the evidence after the view, before a confirmation takes it back to 0. */
  double evidence;
  Phase phase;
  Event event;
  /** Whether the view begins a run that ends in a break. */
  bool isOnset = false;
};

/** Takes the process through the valid residuals from `first` on, and notes each step. */
std::vector<WatchStep> TraceWatch(const PlanView& plan, int first, Series residuals, double limit);
} // namespace bfast
