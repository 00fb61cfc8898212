namespace bfast::cpu::HWY_NAMESPACE
{
/** Runs a method that has no vector code: batches decode the pixels, and the method's own routine takes one at a time.
 * The pixels go in groups with the same dates, of which the segmenter is told beforehand. */
template <class Value>
class PerPixelRunner
{
public:
  explicit PerPixelRunner(const Tables& tables)
    : m_Plan(tables.plan), m_Batch(tables),
      // Beside a segmentation, it costs little that so many series leave the cache.
      m_MostBatches(std::min<int>(8 * BatchesInCache<double>(m_Plan), 1024 / Width)), m_BackOff(m_MostBatches)
  {
    const auto makeSegmenter = [this](const PlanView& plan)
    {
      std::unique_ptr<GroupSegmenter> segmenter = MakeSegmenter(plan);
      m_Segmenter = segmenter.get();
      return segmenter;
    };
    m_Routine = tables.owner.GetMethod().MakeRoutine(tables.owner, makeSegmenter);
  }

  void Run(const BlockView& block, float* results)
  {
    const std::ptrdiff_t length = m_Batch.SeriesLength();
    Lookahead ahead;
    ahead.Start(block);
    for (std::ptrdiff_t first = 0, count = 0; first < block.pixelCount; first += count)
    {
      const std::size_t batches = std::min<std::ptrdiff_t>(m_BackOff.StartRound() ? m_MostBatches : 1,
                                                           (block.pixelCount - first - 1) / Width + 1);
      count = static_cast<std::ptrdiff_t>(batches) * Width;
      m_Series.resize(std::max<std::size_t>(m_Series.size(), count * length));
      m_Dates.resize(std::max(m_Dates.size(), batches), m_Batch.Valid());
      m_Groups.Restart(static_cast<int>(count), m_Plan.observationCount);
      for (int pixel = 0; pixel < count; pixel += Width)
      {
        ahead.Reach(first + pixel + 2 * Width);
        const LaneBits open = m_Batch.Read(block, first + pixel, results);
        if (open == 0)
          continue;
        const LaneDates& dates = m_Dates[pixel / Width] = m_Batch.Valid();
        m_Batch.CopyAllSeries(&m_Series[pixel * length]);
        dates.AddTo(m_Groups, pixel, open, m_Plan.observationCount);
      }
      if (!m_BackOff.IsPaused())
        m_BackOff.Learn(m_Groups.ShareInGroupsOf(PartWidth) >= 0.1);
      for (const DateGroups::Group& group : m_Groups.Groups())
        RunGroup(group, results + first * m_Plan.resultBandCount);
    }
  }

private:
  void RunGroup(const DateGroups::Group& group, float* results)
  {
    for (int next = group.first; next >= 0;)
    {
      std::ptrdiff_t pixel = next;
      m_Company.clear();
      for (; m_Company.size() < Width && next >= 0; next = m_Groups.Next(next))
        m_Company.push_back({&m_Series[next * m_Batch.SeriesLength()], 1});
      if (m_Segmenter != nullptr)
        m_Segmenter->Expect(m_Company, group.size);
      for (const Series series : m_Company)
      {
        m_Routine(series, results + pixel * m_Plan.resultBandCount);
        pixel = m_Groups.Next(static_cast<int>(pixel));
      }
    }
  }

  const PlanView& m_Plan;
  Batch<Value> m_Batch;
  /** These are the dates of each batch that is held. */
  std::vector<LaneDates> m_Dates;
  DateGroups m_Groups;
  std::vector<double> m_Series;
  int m_MostBatches;
  BackOff m_BackOff;
  std::vector<Series> m_Company;
  /** The routine owns the segmenter, if it has asked for one. */
  GroupSegmenter* m_Segmenter = nullptr;
  Method::PixelRoutine m_Routine;
};
} // namespace bfast::cpu::HWY_NAMESPACE
