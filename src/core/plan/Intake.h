#pragma once

#include "bfast/Archive.h"
#include "bfast/Block.h"
#include "bfast/Settings.h"

#include <string>

namespace bfast
{
/** The bands of an archive, followed by those that a run takes from its input: the later ones, or all if the archive
 * is empty. */
class Intake
{
public:
  /** Throws Error where the input cannot continue the archive. */
  Intake(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
         const Archive& earlier);

  struct Band
  {
    /** In the input, from 0; negative for one of the archive. */
    int inputBand;
    int number;
    BandEncoding encoding;
  };

  /** The archive once the bands up to that moment are in it. */
  Archive ArchiveUpTo(const Moment& last) const;

  /** With a moment for each of the bands. */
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
