#pragma once

#include "run/otbBFASTJob.h"

namespace otb::Wrapper
{
/** What the keys of BFAST Lite come to, for a map or for one pixel. */
struct BFASTLiteJob : BFASTJob
{
  /** The groups of those keys. */
  struct Keys
  {
    explicit Keys(BFASTApplication& application)
      : input(application), dates(application), segments(application), model(application)
    {
    }

    /** All but `in`. */
    void Declare();
    /** All but the layers. */
    bfast::LiteSettings Read() const;

    BFASTInputKeys input;
    BFASTDateKeys dates;
    BFASTSegmentKeys segments;
    BFASTModelKeys model;
  };

  /** Checks the settings, then opens the input and finds its dates. */
  BFASTLiteJob(const Keys& keys, bfast::LiteSettings given);

  bfast::LiteSettings settings;
};
} // namespace otb::Wrapper
