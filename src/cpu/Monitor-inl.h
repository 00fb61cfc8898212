namespace bfast::cpu::HWY_NAMESPACE
{
/** This takes a block of pixels through the windows of BFAST Monitor, a few batches at a time. */
template <class Value>
class BlockMonitor
{
public:
  explicit BlockMonitor(const Tables& tables) : m_Window(tables, m_Ahead), m_Tables(tables), m_Plan(tables.plan)
  {
    if (m_Plan.history == History::Roc)
      m_Roc = std::make_unique<RocSelector<Value>>(tables);
    if (m_Plan.history == History::BaiPerron)
      m_Segmenter = MakeSegmenter(m_Plan);
  }

  void Run(const BlockView& block, float* results)
  {
    m_Ahead.Start(block);
    for (std::ptrdiff_t first = 0; first < block.pixelCount;)
    {
      const int wanted = m_Roc ? m_Roc->BatchesAtOnce() : 1;
      m_Ahead.Reach(first + wanted * Width);
      m_Ahead.Aim(first + 2 * Width * wanted);
      int count = 0;
      for (; count < wanted && first < block.pixelCount; ++count, first += Width)
      {
        OpenBatch<Value>& batch =
            count < static_cast<int>(m_Batches.size()) ? m_Batches[count] : m_Batches.emplace_back(m_Tables);
        batch.open = batch.pixels.Read(block, first, results);
        for (int lane = 0; lane < Width; ++lane)
          batch.bands[lane] = results + std::min(first + lane, block.pixelCount) * m_Plan.resultBandCount;
      }
      for (int window = 0; window < m_Plan.periodCount; ++window)
      {
        SelectHistories(count, m_Plan.periods[window].begin);
        for (int batch = 0; batch < count; ++batch)
          if (m_Batches[batch].open != 0)
            m_Window.Run(m_Batches[batch], window);
      }
    }
    m_Window.Finish();
  }

private:
  void SelectHistories(int count, int end)
  {
    for (int batch = 0; batch < count; ++batch)
      Put(m_Batches[batch].begins, Set(floats, static_cast<float>(m_Plan.historyBegin)));
    if (m_Roc)
      m_Roc->Select(m_Batches.data(), count, end);
    for (int number = 0; number < count && m_Segmenter; ++number)
    {
      OpenBatch<Value>& batch = m_Batches[number];
      const std::ptrdiff_t length = batch.pixels.SeriesLength();
      m_Series.resize(Width * length);
      batch.pixels.CopyAllSeries(m_Series.data());
      const auto select = [&](int lane) {
        batch.begins[lane] = static_cast<float>(m_Segmenter->SelectHistory({&m_Series[lane * length], 1}, end));
      };
      ForEachLane(batch.open, select);
    }
  }

  Lookahead m_Ahead;
  WindowMonitor<Value> m_Window;
  const Tables& m_Tables;
  const PlanView& m_Plan;
  std::vector<OpenBatch<Value>> m_Batches;
  std::unique_ptr<RocSelector<Value>> m_Roc;
  std::unique_ptr<Segmenter> m_Segmenter;
  std::vector<double> m_Series;
};
} // namespace bfast::cpu::HWY_NAMESPACE
