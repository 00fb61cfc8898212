// BFAST Lite takes only the decoding from a batch. Its segmenter has a better use for the lanes than pixels.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Value>
class BatchLite
{
public:
  explicit BatchLite(const Tables& tables)
    : m_Batch(tables), m_Lite(tables.owner, MakeSegmenter(tables.plan)), m_BandCount(tables.plan.resultBandCount)
  {
  }

  void Run(const BlockView& block, float* results)
  {
    for (std::ptrdiff_t first = 0; first < block.pixelCount; first += Width)
    {
      m_Batch.Read(block, first);
      for (int lane = 0; lane < std::min(Width, block.pixelCount - first); ++lane, results += m_BandCount)
        if (block.IsMasked(first + lane))
          RecordMasked(m_BandCount, results);
        else
          m_Lite.Record(m_Batch.SeriesOf(lane), results);
    }
  }

private:
  Batch<Value> m_Batch;
  PixelLite m_Lite;
  int m_BandCount;
};
} // namespace bfast::cpu::HWY_NAMESPACE
