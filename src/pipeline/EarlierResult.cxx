#include "pipeline/EarlierResult.h"

#include "bfast/Error.h"
#include "core/plan/Source.h"
#include "dates/StackDates.h"
#include "text/Text.h"

#include <algorithm>
#include <numeric>

namespace bfast
{
namespace
{
/** Copies to pixels of `length` bands, of which the block has the first `stored`. */
template <class Sample>
void CopyPixels(const BlockView& block, std::ptrdiff_t stored, std::ptrdiff_t length, float* pixels)
{
  const auto* samples = static_cast<const Sample*>(block.samples);
  if (block.bandStride == 1 && block.pixelStride == length && stored == length)
  {
    std::copy_n(samples, block.pixelCount * length, pixels);
    return;
  }
  for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel, samples += block.pixelStride, pixels += length)
  {
    for (std::ptrdiff_t band = 0; band < stored; ++band)
      pixels[band] = static_cast<float>(samples[band * block.bandStride]);
    std::fill(pixels + stored, pixels + length, NAN);
  }
}
} // namespace

EarlierResult::EarlierResult(DescribedImage result, const DescribedImage& stack,
                             const std::optional<DescribedImage>& mask, const Method& method, const TimeAxis& axis)
  : m_Result(std::move(result)),
    m_Name(m_Result.description.name.empty() ? "the earlier result" : m_Result.description.name),
    m_Record(StateRecord::Read(m_Result.description.metadata, m_Name))
{
  method.Check();
  RequireSameSettings(method, axis, m_Result.description.metadata, m_Name);
  RequireSameGrid(m_Result.image, "state", stack.image, "input");
  if (const std::string difference = CompareSkewedGrids(m_Result.description, stack.description); !difference.empty())
    Fail("The input is on another grid than the state in ", m_Name, ": it has ", difference, '.');
  if (m_Record.masksByDate && !(mask && (mask->description.bands.size() > 1 || stack.description.bands.size() == 1)))
    Fail(m_Name, " was made with a mask of a band a date. Give such a mask for the new dates too, or their clouds "
                 "would count as change.");
  if (m_Record.masksByDate && mask->description.bands.size() == 1 && !axis.frequency)
    RequireMaskOfDate(mask->description, axis.moments.at(0));
}

void EarlierResult::Open(const Plan& plan, int threads, std::ptrdiff_t memory)
{
  const std::vector<std::string>& names = plan.ResultBandNames();
  const std::vector<BandDescription>& bands = m_Result.description.bands;
  m_BandCount = static_cast<std::ptrdiff_t>(names.size());
  const StateLayout& state = *plan.View().state;
  const std::size_t expected = m_UsedBandCount = state.earlierBandCount;
  const char* remedy = ". Resume from the file as it was written, with all its bands.";
  // The process watch may have had room for more open dates than it has.
  if (bands.size() < expected || (bands.size() > expected && state.open == 0))
    Fail("The state in ", m_Name, " has ", bands.size(), " bands, not ", expected, remedy);
  for (std::size_t i = 0; i < expected; ++i)
  {
    if (bands[i].description != names[i])
      Fail("Band ", i + 1, " of the state in ", m_Name, " is ", Quote(bands[i].description), ", not ", names[i],
           remedy);
    const BandEncoding& encoding = bands[i].encoding;
    if (IsInteger(encoding.type) || !std::isnan(encoding.noData.value_or(NAN)))
      Fail("The state in ", m_Name, " has been converted to integers or to another no-data value", remedy);
  }
  ReadRequest request{std::vector<int>(expected), threads, memory, 1 << 12};
  std::iota(request.bands.begin(), request.bands.end(), 0);
  m_Input.emplace(m_Result.image, m_Result.description, request);
}

void EarlierResult::Copy(const BlockView& block, float* results) const
{
  const auto copy = block.type == SampleType::Float32 ? CopyPixels<float> : CopyPixels<double>;
  copy(block, m_UsedBandCount, m_BandCount, results);
}

void EarlierResult::Load(const Area& area, float* results)
{
  BlockTasks tasks;
  tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/)
  {
    for (int y = rows.y; y < rows.y + rows.height; ++y)
      Copy(block.Slice(rows.IndexOf(rows.x, y), rows.width), results + area.IndexOf(rows.x, y) * m_BandCount);
  };
  m_Input->Run(area, tasks);
}
} // namespace bfast
