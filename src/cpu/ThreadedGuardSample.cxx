#include "cpu/ThreadedGuardSample.h"

#include "cpu/Variants.h"

namespace bfast
{
ThreadedGuardSample::ThreadedGuardSample(const Plan& plan, int threads) : m_Segmenters(threads)
{
  for (std::unique_ptr<Segmenter>& segmenter : m_Segmenters)
  {
    if (plan.View().history == History::BaiPerron && !plan.IsUpdate())
      segmenter = cpu::UsableVariants().front().makeSegmenter(plan.View());
    m_Parts.emplace_back(plan, segmenter.get());
  }
}

std::vector<float> ThreadedGuardSample::TakeRecords()
{
  std::vector<float> records = m_Parts[0].TakeRecords();
  for (std::size_t worker = 1; worker < m_Parts.size(); ++worker)
  {
    const std::vector<float> more = m_Parts[worker].TakeRecords();
    records.insert(records.end(), more.begin(), more.end());
  }
  return records;
}
} // namespace bfast
