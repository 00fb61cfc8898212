#include "SelfCheck.h"

#include "CudaEngine.h"
#include "core/engine/PixelSample.h"

#include <algorithm>
#include <cmath>

namespace bfast::cuda
{
namespace
{
/** The series are repeated. A prime number of them brings each to every place in a warp. */
constexpr int SeriesCount = 101;

/** Makes a plan with the shape of this one's last window, on other dates: those of a user may leave a model so badly
 * conditioned that two sound machines disagree. */
Plan PlanOfSameShape(const Plan& plan)
{
  const PlanView& view = plan.View();
  Settings settings;
  settings.historyDates = view.LongestHistory();
  settings.history = view.history == History::Roc ? History::Roc : History::All;
  settings.order = (view.termCount - 1) / 2;
  settings.trend = view.termCount % 2 == 0;
  settings.process = view.process;
  settings.direction = view.process == Process::Watch ? view.direction : Direction::Both;
  settings.watchGuard = false;
  settings.screen = plan.GetSettings().screen;
  settings.fill = view.fill;
  settings.layers = {Layer::Sigma, Layer::HistoryCount};
  const int dates = std::max(view.observationCount, *settings.historyDates + 1);
  std::vector encodings(dates, BandEncoding{view.sampleType, 0});
  // Values that are more than a copy take another kernel.
  if (view.sourceCount > view.observationCount || !SharesScale(view))
    encodings[0].offset = 1;
  // With steps of the golden section, any few dates spread evenly over the year.
  return {settings, TimeAxis::Regular(dates, (3 + std::sqrt(5.0)) / 2), encodings};
}

class Comparison
{
public:
  Comparison(const Plan& plan, int device)
    : m_Device(device), m_Bands(plan.UsedBands()), m_Names(plan.ResultBandNames()),
      m_Expected(SeriesCount * m_Names.size()), m_Series(SimulatePixels(plan, SeriesCount))
  {
    MakeReferenceEngine(plan)->Run(m_Series.View(), m_Expected.data());
  }

  /** Runs more pixels than these, so that a short launch follows the full one. */
  void Run(const Engine& engine, std::ptrdiff_t pixels, Interleaving interleaving) const
  {
    const BlockView byPixel = m_Series.View();
    const Packing packing(m_Bands, interleaving);
    std::vector<std::byte> samples(SeriesCount * m_Bands.size() * SizeOf(byPixel.type));
    packing.Copy(byPixel, samples.data(), SeriesCount, 0);

    std::vector<float> actual((pixels / SeriesCount + 1) * m_Expected.size());
    const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
    for (std::size_t first = 0; first < actual.size(); first += m_Expected.size())
      queue->Add(packing.View(samples.data(), byPixel.type, SeriesCount), &actual[first], [] {});
    queue->Finish();
    for (std::size_t i = 0; i < actual.size(); ++i)
      Compare(actual[i], i % m_Expected.size());
  }

private:
  void Compare(float actual, std::size_t index) const
  {
    const std::size_t band = index % m_Names.size();
    const float expected = m_Expected[index];
    const float sigma = m_Expected[index - band + FixedBandCount];
    const float tolerance = band == MagnitudeBand || band == FixedBandCount ? 1e-4F * (std::abs(expected) + sigma) : 0;
    if (!(std::abs(actual - expected) <= tolerance) && !(std::isnan(actual) && std::isnan(expected)))
      Fail("The CUDA engine failed its self-check on device ", m_Device, ": ", m_Names[band],
           " of a simulated series is ", actual, " there and ", expected, " on the host. Use -engine cpu.");
  }

  int m_Device;
  std::vector<int> m_Bands;
  std::vector<std::string> m_Names;
  std::vector<float> m_Expected;
  PixelSample m_Series;
};
} // namespace

void CheckAgainstHost(const Plan& plan, int device, std::ptrdiff_t chunkPixels)
{
  const Plan alike = PlanOfSameShape(plan);
  const Comparison comparison(alike, device);
  Options options{device, chunkPixels, 1};
  {
    const CudaEngine engine(alike, options);
    for (const Interleaving interleaving : {Interleaving::ByPixel, Interleaving::ByBand})
      comparison.Run(engine, chunkPixels, interleaving);
  }
  options.doubtsAll = true;
  comparison.Run(CudaEngine(alike, options), Lane::RedoBatchPixels(chunkPixels), Interleaving::ByPixel);
}
} // namespace bfast::cuda
