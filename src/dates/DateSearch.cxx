#include "dates/DateSearch.h"

#include "bfast/Error.h"
#include "dates/NetcdfTime.h"
#include "dates/Sidecars.h"
#include "raster/Network.h"
#include "text/DateText.h"
#include "text/Text.h"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <set>

namespace bfast
{
namespace
{
using TextOfBand = std::function<std::string(const BandDescription&)>;

std::size_t CountDistinct(const std::vector<Moment>& moments)
{
  std::set<double> times;
  for (const Moment& moment : moments)
    times.insert(moment.Time());
  return times.size();
}

TextOfBand MetadataItem(const std::string& lowercaseKey)
{
  return [=](const BandDescription& band)
  {
    const auto item = std::find_if(band.metadata.begin(), band.metadata.end(),
                                   [&](const auto& entry) { return Lowercase(entry.first) == lowercaseKey; });
    return item != band.metadata.end() ? item->second : std::string();
  };
}

/** Real wavelengths of 2000 nm have units that say so. */
std::string WavelengthAsTime(const BandDescription& band)
{
  const std::string units = Lowercase(MetadataItem("wavelength_units")(band));
  const bool isLength = units == "nm" || units == "um" || units.find("met") != std::string::npos;
  return isLength ? "" : MetadataItem("wavelength")(band);
}

/** Gives a file's name, or else its folder's: products often come as DATE/ndvi.tif. */
TextOfBand SourceName(std::size_t depth, bool folder)
{
  return [=](const BandDescription& band)
  {
    std::string name = depth < band.sourceFiles.size() ? band.sourceFiles[depth] : "";
    // The signature of an address holds dates of its own.
    const std::filesystem::path path(WithoutQuery(name));
    return (folder ? path.parent_path() : path).filename().string();
  };
}

bool DrawsSeveralBandsFromOneFile(const StackDescription& stack, std::size_t depth)
{
  std::set<std::string> files;
  for (const BandDescription& band : stack.bands)
    files.insert(depth < band.sourceFiles.size() ? band.sourceFiles[depth] : "");
  return files.size() < stack.bands.size();
}

/** This weighs what the places hold, in their order. The first with sound dates decides, unless they may be a
 * file's or a product's rather than each band's. */
class Weighing
{
public:
  explicit Weighing(const StackDescription& stack) : m_Stack(stack) {}

  void Consider(const std::function<std::optional<FoundDates>()>& look)
  {
    if (m_IsFinal)
      return;
    std::optional<FoundDates> found;
    try
    {
      found = look();
    }
    catch (const Error& fault)
    {
      m_Faults.push_back({fault.what(), {}, true});
    }
    if (found)
      Accept(*found, false);
  }

  void ConsiderLabels(const std::string& origin, const TextOfBand& textOf, bool areOfFiles = false)
  {
    if (m_IsFinal)
      return;
    std::vector<std::string> texts(m_Stack.bands.size());
    std::transform(m_Stack.bands.begin(), m_Stack.bands.end(), texts.begin(), textOf);
    const std::vector<PlacedText> placed = PlaceInBands(texts);
    std::vector<DateReading> readings = ChooseAcquisitions(placed);
    if (!HoldsDates(readings))
      return;
    FoundDates found{{}, origin, {}};
    try
    {
      found.axis.moments = ReadDates(placed, "In " + origin);
      RefusePeriodNumbers(placed, found.axis.moments, "In " + origin);
    }
    catch (const Error& fault)
    {
      const bool isMeant = found.axis.moments.empty() && AreMeantAsDates(readings);
      m_Faults.push_back({fault.what(), std::move(readings), isMeant});
      return;
    }
    Accept(found, areOfFiles);
  }

  std::optional<FoundDates> Take() const
  {
    if (m_Best || m_Faults.empty())
      return m_Best;
    const auto meant = std::find_if(m_Faults.begin(), m_Faults.end(), [](const Fault& fault) { return fault.isMeant; });
    Fail((meant != m_Faults.end() ? *meant : m_Faults[0]).message);
  }

private:
  struct Fault
  {
    std::string message;
    /** For labels, these are what each says, if anything. */
    std::vector<DateReading> readings;
    /** Whether the place is meant to hold the dates, and does not just look so. */
    bool isMeant;
  };

  static bool AreMeantAsDates(const std::vector<DateReading>& readings)
  {
    std::vector<Moment> moments;
    for (const DateReading& reading : readings)
      if (const std::optional<Moment> moment = reading.AnyMoment())
        moments.push_back(*moment);
    return 5 * moments.size() >= 4 * readings.size() && 3 * CountDistinct(moments) > readings.size();
  }

  void Accept(FoundDates found, bool areOfFiles)
  {
    const std::vector<Moment>& moments = found.axis.moments;
    const std::size_t distinct = CountDistinct(moments);
    // The same date in all is a product's name, not an acquisition.
    if ((distinct == 1 && moments.size() > 1) || (m_Best && distinct <= CountDistinct(m_Best->axis.moments)))
      return;
    for (const Fault& fault : m_Faults)
    {
      // Dates that contradict the sound part of faulty ones may well be another stack's.
      for (std::size_t i = 0; fault.isMeant && i < fault.readings.size(); ++i)
        if (fault.readings[i].AnyMoment() && !fault.readings[i].Allows(moments[i]))
          Fail(fault.message);
      if (fault.readings.empty())
        found.warnings.push_back(Concatenate(fault.message, " The dates are taken from ", found.origin, " instead."));
    }
    m_IsFinal = !areOfFiles && 3 * distinct > moments.size();
    m_Best = std::move(found);
  }

  const StackDescription& m_Stack;
  std::vector<Fault> m_Faults;
  std::optional<FoundDates> m_Best;
  bool m_IsFinal = false;
};
} // namespace

std::optional<FoundDates> DateSearch::Find(const StackDescription& stack)
{
  Weighing weighing(stack);
  weighing.Consider([&] { return ReadNetcdfTime(stack); });
  weighing.ConsiderLabels("the band metadata DATE_TIME", [item = MetadataItem("date_time")](const BandDescription& band)
                          { return MendTerraDate(item(band)); });
  weighing.ConsiderLabels("the band metadata Date", MetadataItem("date"));
  weighing.ConsiderLabels("the band descriptions", [](const BandDescription& band) { return band.description; });
  weighing.ConsiderLabels("the band metadata BandName", MetadataItem("bandname"));
  for (std::size_t depth = 0; depth < stack.bands.at(0).sourceFiles.size(); ++depth)
  {
    const bool areOfFiles = DrawsSeveralBandsFromOneFile(stack, depth);
    weighing.ConsiderLabels("the names of the source files", SourceName(depth, false), areOfFiles);
    weighing.ConsiderLabels("the folders of the source files", SourceName(depth, true), areOfFiles);
  }
  // This is the one new scene of an update.
  if (m_Reach == Reach::LabelsAndFiles && m_Depth == 0 && stack.bands.size() == 1 && !stack.files.empty())
    weighing.ConsiderLabels("the file's name", [&](const BandDescription&)
                            { return std::filesystem::path(WithoutQuery(stack.files[0])).filename().string(); });
  // Beside one of many sources, a file is seldom that one's, and on a server each look is a request.
  if (m_Reach == Reach::LabelsAndFiles && !stack.files.empty() &&
      (m_Depth == 0 || (stack.bands.size() > 1 && !IsRemote(stack.name))))
  {
    weighing.Consider([&] { return ReadDatesBeside(stack, "dates.csv"); });
    weighing.Consider([&] { return ReadDatesBeside(stack, "dates.txt"); });
    weighing.Consider([&] { return ReadTerraDates(stack); });
  }
  weighing.ConsiderLabels("the labels of the cube's axis",
                          [&](const BandDescription& band) { return PlainAxisValue(band, stack); });
  weighing.ConsiderLabels("the header's wavelengths", WavelengthAsTime);
  weighing.ConsiderLabels("the band descriptions of the source files",
                          [](const BandDescription& band) { return band.sourceDescription; });
  weighing.Consider([&] { return FromSources(stack); });
  return weighing.Take();
}

const std::optional<FoundDates>& DateSearch::TryToFind(const StackDescription& stack)
{
  const auto [entry, isNew] = m_Outcomes.try_emplace(&stack);
  Outcome& outcome = entry->second;
  ++m_Depth;
  try
  {
    if (isNew)
      outcome.found = Find(stack);
  }
  catch (const Error& fault)
  {
    outcome.fault = Concatenate(stack.name, ": ", fault.what());
  }
  --m_Depth;
  return outcome.found;
}

/** Each source has its dates in its own way; one of a single date may have it in its name. */
std::optional<FoundDates> DateSearch::FromSources(const StackDescription& stack)
{
  std::vector<std::optional<Moment>> own;
  std::vector<PlacedText> names;
  FoundDates found{{}, "the source files' own dates", {}};
  for (const BandDescription& band : stack.bands)
  {
    std::optional<Moment>& moment = own.emplace_back();
    for (const BandSource& source : band.sources)
      if (const std::optional<FoundDates>& dates = TryToFind(*source.stack); dates && !moment)
      {
        moment = dates->axis.moments.at(source.band);
        found.file = found.file.empty() ? dates->file : found.file;
      }
    if (moment)
      continue;
    if (!band.sources.empty() && band.sources[0].stack->bands.size() > 1)
      if (const std::string& fault = m_Outcomes.at(band.sources[0].stack.get()).fault; !fault.empty())
        Fail(fault);
    names.push_back({SourceName(0, false)(band), Concatenate("band ", own.size())});
  }
  if (names.size() == own.size())
    return std::nullopt;
  const std::vector<Moment> named = ReadDates(names, "Among source files that have dates of their own");
  auto next = named.begin();
  for (const std::optional<Moment>& moment : own)
    found.axis.moments.push_back(moment ? *moment : *next++);
  return found;
}
} // namespace bfast
