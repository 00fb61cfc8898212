#pragma once

#include "bfast/Archive.h"
#include "bfast/Block.h"
#include "bfast/Settings.h"

#include <string>

namespace bfast
{
/** The intake lists the bands that a plan stands on: those that a state has taken in already, and then the input's
 * later and late ones. Without a state, they are all the input's. */
class Intake
{
public:
  /** Throws Error where the input cannot continue the archive. An update leaves out the dates from `firstEmpty` on. */
  Intake(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
         const Archive& earlier, const std::optional<Moment>& firstEmpty);

  struct Band
  {
    /** This counts from 0 in the input. It is negative for a band of the archive that is not read again. */
    int inputBand;
    int number;
    BandEncoding encoding;
    /** This is the valid range of the settings, in this band's stored numbers. */
    std::optional<double> validMin{}, validMax{};
    bool isArchived = false;
  };

  /** Returns the archive once the bands up to that moment are in it. */
  Archive ArchiveUpTo(const Moment& last) const;

  /** The axis has a moment for each of the bands. */
  TimeAxis axis;
  std::vector<Band> bands;
  bool isWhole = true;
  std::vector<Moment> emptyDates;
  std::vector<std::string> warnings;

private:
  /** An offer is a band of the input with its date. */
  using Offer = std::pair<Moment, Band>;

  void Add(const Moment& moment, const Band& band);
  void Continue(const Settings& settings, const TimeAxis& input, const std::vector<BandEncoding>& encodings,
                const Archive& earlier, const std::optional<Moment>& firstEmpty);
  void TakeOldBands(const Settings& settings, const Archive& earlier, std::vector<Offer> old,
                    const std::optional<Moment>& firstEmpty);
  void NumberBands(const Archive& earlier);
  void MatchUnits(const Settings& settings);

  std::optional<Archive::Units> m_Units;
  std::optional<GuardFindings> m_Guard;
};

/** Lists dates in order for a message. Of many, it names the latest, which the user has not been told of before. */
std::string ListDates(std::vector<Moment> moments);
} // namespace bfast
