namespace bfast::cpu::HWY_NAMESPACE
{
/** Runs a method that has no vector code: a batch decodes the pixels, and the method's own routine takes one at a time.
 * The segmenter that it is given has a better use for the lanes than pixels. */
template <class Value>
class PerPixelRunner
{
public:
  explicit PerPixelRunner(const Tables& tables)
    : m_Batch(tables), m_Routine(tables.owner.GetMethod().MakeRoutine(tables.owner, MakeSegmenter)),
      m_BandCount(tables.plan.resultBandCount)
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
          m_Routine(m_Batch.SeriesOf(lane), results);
    }
  }

private:
  Batch<Value> m_Batch;
  Method::PixelRoutine m_Routine;
  int m_BandCount;
};
} // namespace bfast::cpu::HWY_NAMESPACE
