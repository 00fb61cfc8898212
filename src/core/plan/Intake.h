#pragma once

#include "bfast/Archive.h"
#include "bfast/Block.h"
#include "bfast/Settings.h"

#include <string>

namespace bfast
{
/** The intake lists the bands that a plan stands on: those that a state has taken in already, and then the input's
 * later ones. Without a state, they are all the input's. */
class Intake
{
public:
  /** Throws Error where the input cannot continue the archive. */
  Intake(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
         const Archive& earlier);

  struct Band
  {
    /** This counts from 0 in the input, and is negative for a band of the archive. */
    int inputBand;
    int number;
    BandEncoding encoding;
  };

  /** Returns the archive once the bands up to that moment are in it. */
  Archive ArchiveUpTo(const Moment& last) const;

  /** The axis has a moment for each of the bands. */
  TimeAxis axis;
  std::vector<Band> bands;
  bool isWhole = true;
  std::vector<std::string> warnings;

private:
  void Add(const Moment& moment, const Band& band);
  void Continue(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
                const Archive& earlier);
  void CompareOldBands(const Archive& earlier, std::vector<Moment> old);
  void MatchUnits(const Settings& settings);

  std::optional<Archive::Units> m_Units;
};
} // namespace bfast
