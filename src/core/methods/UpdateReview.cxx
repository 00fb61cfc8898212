#include "core/methods/UpdateReview.h"

#include "core/pixel/Series.h"
#include "core/plan/Source.h"
#include "text/Text.h"

#include <algorithm>
#include <cfloat>
#include <cstring>
#include <utility>

namespace bfast
{
namespace
{
/** Values of other units are off by a factor of 100 or more. Those of real change often come near zero. */
constexpr double LargestFactor = 20;
constexpr double SmallestFactor = 1.0 / 50;
/** Fewer values than this may be far off by chance. */
constexpr std::int64_t FewestOff = 12;
/** A fill value is in at least this many pixels, and in one of every so many. Zero is often real, so it needs more. */
constexpr std::int64_t FewestFilled = 5, PixelsPerFill = 1000, PixelsPerZeroFill = 50;

/** Turns -0 into 0, which has other bits and is printed differently. */
double WithoutSignedZero(double value)
{
  return value + 0;
}

std::uint32_t BitsOfFloat(double value)
{
  const auto single = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
  std::uint32_t bits = 0;
  std::memcpy(&bits, &single, sizeof bits);
  return bits;
}

/** Such numbers are 0, -1, the limits of the types and rows of nines. */
bool IsCustomaryFill(double stored)
{
  const double size = std::floor(std::abs(stored));
  for (const double round : {0x1p7, 0x1p8, 0x1p15, 0x1p16, 0x1p31, 0x1p32})
    if (size == round || size == round - 1)
      return true;
  return stored == 0 || stored == -1 || size == 999 || size == 9999 || size == 99999;
}

template <class... Parts>
[[noreturn]] void Object(const Parts&... parts)
{
  throw Objection(Concatenate(parts...));
}
} // namespace

bool ChangesType(const Plan& plan)
{
  const std::optional<Archive::Units>& units = plan.GetArchive().units;
  return units && units->areIntegers != IsInteger(plan.View().sampleType);
}

void RangeCounts::Add(const Source& source, double stored)
{
  if (Accepts(source, stored))
    ++inside;
  else if (std::isfinite(stored) && stored != source.noData && stored != source.otherNoData)
  {
    const double last = std::exchange(lastOutside, stored);
    outside += !std::isnan(last) && last != stored ? 1 : 0;
  }
}

int LastDateWithValue(const Plan& plan, const BlockView& block, int known)
{
  const PlanView& view = plan.View();
  for (int i = view.observationCount - 1; i > known; --i)
    for (int s = 0; s < view.observations[i].sourceCount; ++s)
    {
      const Source& source = view.sources[view.observations[i].firstSource + s];
      RangeCounts counts;
      for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount && counts.inside == 0; ++pixel)
        if (!block.IsMasked(pixel))
          counts.Add(source, block.At(pixel, source.band));
      // Values outside the valid range in another data type suggest other units. Such a scene does not count as empty,
      // so that UpdateReview sees it and can refuse it.
      if (counts.inside > 0 || (counts.outside > 0 && ChangesType(plan)))
        return i;
    }
  return known;
}

void UpdateReview::Strays::Merge(const Strays& other)
{
  const bool agrees = stored == other.stored;
  stored = other.lead > lead ? other.stored : stored;
  lead = agrees ? lead + other.lead : std::abs(lead - other.lead);
  count += other.count;
  predictionSum += other.predictionSum;
}

UpdateReview::UpdateReview(const Plan& plan)
  : m_Plan(plan), m_View(plan.View()), m_ChangesType(ChangesType(plan)), m_Scenes(m_View.sourceCount)
{
}

void UpdateReview::AddPixel(const BlockView& block, std::ptrdiff_t pixel)
{
  for (int s = 0; s < m_View.sourceCount && !block.IsMasked(pixel); ++s)
  {
    const Source& source = m_View.sources[s];
    Scene& scene = m_Scenes[s];
    scene.hasGaps = scene.hasGaps || !Accepts(source, block.At(pixel, source.band));
    // With the same type, the valid range may well hide most of a cloudy scene.
    if (m_ChangesType)
      scene.range.Add(source, block.At(pixel, source.band));
  }
}

void UpdateReview::AddModel(const float* bands)
{
  // By chance, both numbers end in ten zero bits in one pixel of a million.
  constexpr std::uint32_t LastBits = (1 << 10) - 1;
  const std::uint32_t bits = BitsOfFloat(bands[m_View.state->sigma]) | BitsOfFloat(bands[m_View.state->coefficients]);
  ++m_Models;
  m_RoundedModels += (bits & LastBits) == 0 ? 1 : 0;
}

void UpdateReview::AddDate(const BlockView& block, std::ptrdiff_t pixel, int observation, double prediction,
                           double sigma)
{
  const Observation& date = m_View.observations[observation];
  for (int s = date.firstSource; s < date.firstSource + date.sourceCount && !block.IsMasked(pixel); ++s)
  {
    const double stored = block.At(pixel, m_View.sources[s].band);
    const double value = Decode(m_View.sources[s], stored);
    if (!IsValid(value))
      continue;
    Scene& scene = m_Scenes[s];
    const double expected = std::abs(prediction) + sigma;
    ++scene.compared;
    // Zero is zero in any units.
    scene.zeros += value == 0 ? 1 : 0;
    scene.tooSmall += value != 0 && std::abs(value) < SmallestFactor * expected ? 1 : 0;
    scene.tooLarge += std::abs(value) > LargestFactor * expected ? 1 : 0;
    if (std::abs(value - prediction) <= std::abs(prediction) / 4)
    {
      scene.lowest = std::min(scene.lowest, value);
      scene.highest = std::max(scene.highest, value);
    }
    else if (std::abs(value - prediction) > 3 * sigma)
      scene.strays[BitsOfFloat(WithoutSignedZero(stored)) >> 16].Merge({stored, 1, 1, prediction});
  }
}

void UpdateReview::Merge(const UpdateReview& other)
{
  m_Models += other.m_Models;
  m_RoundedModels += other.m_RoundedModels;
  for (std::size_t s = 0; s < m_Scenes.size(); ++s)
  {
    Scene& own = m_Scenes[s];
    const Scene& added = other.m_Scenes[s];
    own.hasGaps = own.hasGaps || added.hasGaps;
    own.range.inside += added.range.inside;
    own.range.outside += added.range.outside;
    own.compared += added.compared;
    own.zeros += added.zeros;
    own.tooSmall += added.tooSmall;
    own.tooLarge += added.tooLarge;
    own.lowest = std::min(own.lowest, added.lowest);
    own.highest = std::max(own.highest, added.highest);
    for (const auto& [digits, strays] : added.strays)
      own.strays[digits].Merge(strays);
  }
}

void UpdateReview::RequireSound() const
{
  if (m_Models > 0 && m_RoundedModels == m_Models)
    Object(
        "The state is damaged: its numbers have lost their last digits, as by saving it in half precision (NBITS=16) "
        "or with a lossy compression. Resume from the file as it was written, or make it again from the whole stack.");
  for (int i = m_View.state->firstReplayed; i < m_View.observationCount; ++i)
  {
    const Observation& date = m_View.observations[i];
    const std::string name = "The scene of " + m_Plan.Observations()[i].ToString();
    for (int s = date.firstSource; s < date.firstSource + date.sourceCount; ++s)
    {
      RequireNoFill(m_Scenes[s], m_View.sources[s], name);
      RequireSameUnits(m_Scenes[s], name);
    }
  }
}

/** A fill value is one number in many pixels, far from their models, that no real change would give. */
void UpdateReview::RequireNoFill(const Scene& scene, const Source& source, const std::string& name) const
{
  const std::optional<double>& given = m_Plan.GetSettings().noData;
  // With -nodata none, which is kept as NaN, the user says that there is no fill value.
  if (std::isnan(given.value_or(0)))
    return;
  for (const auto& [digits, own] : scene.strays)
  {
    // Where smoke saturates both of its bands, an index is exactly 0. So 0 is a fill only if no other value marks gaps.
    if (own.lead < std::max(FewestFilled, scene.compared / (own.stored == 0 ? PixelsPerZeroFill : PixelsPerFill)) ||
        (own.stored == 0 && scene.hasGaps))
      continue;
    const double value = Decode(source, own.stored);
    const double model = own.predictionSum / static_cast<double>(own.count);
    const bool looksLikeLoss = value / model > SmallestFactor && value / model < 1;
    const double spread = scene.highest - scene.lowest;
    const bool looksLikeData = value >= scene.lowest - spread / 4 && value <= scene.highest + spread;
    if ((looksLikeLoss || looksLikeData) && !IsCustomaryFill(own.stored))
      continue;
    // Where data are clipped, many others lie just inside the limit.
    std::int64_t near = 0;
    for (const auto& [otherDigits, other] : scene.strays)
      near += std::abs(Decode(source, other.stored) - value) <= std::abs(value - model) / 4 ? other.count : 0;
    if (2 * (near - own.lead) >= own.lead)
      continue;
    const std::string fill = FormatNumber(WithoutSignedZero(own.stored));
    Object(name,
           " has a fill value that it does not declare: ", std::max<std::int64_t>(1, 100 * own.lead / scene.compared),
           "% of its values are exactly ", fill, ", far from their models. ",
           given ? "Set them to the scene's no-data value, and run again."
                 : "Run again with -nodata " + fill + ", or with -nodata none if they are real.");
  }
}

void UpdateReview::RequireSameUnits(const Scene& scene, const std::string& name) const
{
  const auto require = [&](std::int64_t off, std::int64_t total, std::int64_t fewest, const char* finding)
  {
    if (off >= fewest && 5 * off >= 4 * total)
      Object(name, " has other units than the state: ", 100 * off / total, "% of its values are ", finding,
             ". Store it like the earlier scenes, with the same scale and no-data value.");
  };
  // Chance is no excuse where the type has changed too.
  const std::int64_t fewest = m_ChangesType ? 1 : FewestOff;
  require(scene.tooSmall, scene.compared - scene.zeros, fewest, "many times smaller than their models");
  require(scene.tooLarge, scene.compared - scene.zeros, fewest, "many times larger than their models");
  require(scene.range.outside, scene.range.outside + scene.range.inside, FewestOff, "outside valid.min and valid.max");
}
} // namespace bfast
