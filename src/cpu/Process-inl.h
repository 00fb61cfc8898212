namespace bfast::cpu::HWY_NAMESPACE
{
/** Single precision cannot call a squared process within this share of its squared boundary. */
constexpr float CloseCall = 5e-5F;

struct Crossings
{
  /** The process reaches the boundary at this valid value of the window, counted from 1, or 0 if it does not. */
  Row<float> step{};
  /** This is positive where it does so by too little to be sure. */
  Row<float> doubt{};
  Row<float> processMax{};
  Row<float> processSum{};
};

/** This gives SquaredBoundary, a little lowered, at consecutive steps of a window. */
class Boundary
{
public:
  Boundary(const Tables& tables, int historyCount)
    : m_Logarithms(tables.logarithms.data()), m_Count(historyCount), m_Moving(tables.plan.process == Process::Mosum),
      m_Square(static_cast<float>(tables.plan.criticalValue * tables.plan.criticalValue))
  {
  }

  /** Returns the boundary at the steps after `done`. */
  HWY_INLINE FloatVector After(int done) const
  {
    const FloatVector logarithm = LoadU(floats, m_Logarithms + m_Count + done + 1);
    if (m_Moving)
      return Mul(Set(floats, 2 * (1 - CloseCall) * m_Square),
                 Max(Set(floats, 1), Sub(logarithm, Set(floats, m_Logarithms[m_Count]))));
    const FloatVector since = Div(CountingFrom(floats, done + 1), Set(floats, static_cast<float>(m_Count)));
    const FloatVector spread = Add(Set(floats, m_Square), Sub(logarithm, LoadU(floats, m_Logarithms + done + 1)));
    return Mul(Mul(MulAdd(since, since, since), spread), Set(floats, 1 - CloseCall));
  }

private:
  const float* m_Logarithms;
  int m_Count;
  bool m_Moving;
  float m_Square;
};

/** The result is positive where a square that passed the lowered boundary is still a close call. */
HWY_INLINE FloatVector Doubt(FloatVector square, FloatVector boundary)
{
  return Sub(Mul(boundary, Set(floats, 1 + 2 * CloseCall)), square);
}

/** The scanner compares MOSUM or CUSUM with its boundary. */
class ProcessScanner
{
public:
  explicit ProcessScanner(const Tables& tables)
    : m_Tables(tables), m_LineLength(tables.plan.observationCount + 2 * Width), m_Lines(m_LineLength * Width),
      m_Summarise(tables.plan.Wants(Layer::ProcessMax) || tables.plan.Wants(Layer::ProcessMean))
  {
  }

  /** Lanes whose count is zero are skipped. `complete` says that no lane has a gap, and all have the same history. */
  const Crossings& Scan(const Residuals& residuals, const LaneFits& fits, const Row<float>& lags,
                        const Row<float>& counts, bool complete)
  {
    if (complete && !m_Summarise)
    {
      const int lag = static_cast<int>(GetLane(MaxOfLanes(floats, Get(lags))));
      ScanInStep(residuals, Boundary(m_Tables, static_cast<int>(fits.count[0])), lag);
      return m_Crossings;
    }
    CloseGaps(residuals);
    m_Crossings = {};
    for (int lane = 0; lane < Width; ++lane)
      if (counts[lane] > 0)
        ScanLine(lane, Boundary(m_Tables, static_cast<int>(fits.count[lane])), static_cast<int>(lags[lane]),
                 static_cast<int>(counts[lane]));
    return m_Crossings;
  }

private:
  /** Without gaps, the sum K values back is K rows back in every lane. */
  HWY_NOINLINE void ScanInStep(const Residuals& residuals, const Boundary& boundary, int lag)
  {
    float* limits = m_Lines.data();
    for (int done = 0; done < residuals.length; done += Width)
      StoreU(boundary.After(done), floats, limits + done);
    const Row<float>* sums = residuals.Sums();
    FloatVector step = Zero(floats);
    FloatVector doubt = Zero(floats);
    // Backwards, so that the first crossing is the last to be noted.
    FloatVector current = Set(floats, static_cast<float>(residuals.length));
    for (int row = residuals.length - 1; row >= 0; --row)
    {
      const FloatVector value = lag == 0 ? Get(sums[row]) : Sub(Get(sums[row]), Get(sums[row - lag]));
      const FloatVector square = Mul(value, value);
      const auto crossed = Gt(square, Set(floats, limits[row]));
      step = IfThenElse(crossed, current, step);
      doubt = IfThenElse(crossed, Doubt(square, Set(floats, limits[row])), doubt);
      current = Sub(current, Set(floats, 1));
    }
    Put(m_Crossings.step, step);
    Put(m_Crossings.doubt, doubt);
  }

  /** With gaps, each lane's sums are packed into a line of their own. That needs no gathers, which are slow. */
  HWY_NOINLINE void CloseGaps(const Residuals& residuals)
  {
    float* ends[Width];
    for (int lane = 0; lane < Width; ++lane)
      ends[lane] = m_Lines.data() + lane * m_LineLength;
    const Row<float>* sums = residuals.Sums();
    for (int row = -residuals.reach; row < residuals.length; row += Width)
    {
      FloatVector tile[Width];
      for (int i = 0; i < Width; ++i)
        tile[i] = Get(sums[row + i]);
      Transpose(floats, tile);
      for (int lane = 0; lane < Width; ++lane)
        ends[lane] += Pack(tile[lane], Present(tile[lane]), floats, ends[lane]);
    }
  }

  HWY_INLINE void ScanLine(int lane, const Boundary& boundary, int lag, int count)
  {
    const float* line = m_Lines.data() + lane * m_LineLength;
    const auto processAfter = [&](int done) HWY_ATTR
    {
      const FloatVector sum = LoadU(floats, line + lag + done);
      return IfThenElseZero(FirstN(floats, std::min<std::ptrdiff_t>(Width, count - done)),
                            lag == 0 ? sum : Sub(sum, LoadU(floats, line + done)));
    };
    for (int done = 0; done < count; done += Width)
    {
      const FloatVector value = processAfter(done);
      const FloatVector square = Mul(value, value);
      const FloatVector limit = boundary.After(done);
      const std::ptrdiff_t first = FindFirstTrue(floats, Gt(square, limit));
      if (first >= 0 && done + first < count)
      {
        Row<float> doubts;
        Put(doubts, Doubt(square, limit));
        m_Crossings.doubt[lane] = doubts[first];
        m_Crossings.step[lane] = static_cast<float>(done + first + 1);
        break;
      }
    }
    if (!m_Summarise)
      return;
    FloatVector largest = Zero(floats);
    FloatVector sum = Zero(floats);
    for (int done = 0; done < count; done += Width)
    {
      largest = Max(largest, Abs(processAfter(done)));
      sum = Add(sum, processAfter(done));
    }
    m_Crossings.processMax[lane] = GetLane(MaxOfLanes(floats, largest));
    m_Crossings.processSum[lane] = GetLane(SumOfLanes(floats, sum));
  }

  Crossings m_Crossings;
  const Tables& m_Tables;
  std::ptrdiff_t m_LineLength;
  std::vector<float> m_Lines;
  bool m_Summarise;
};

/** Returns the row of the window that holds each lane's valid value number `step`; -1 for step 0. */
HWY_INLINE FloatVector RowOfStep(const Residuals& residuals, FloatVector step)
{
  FloatVector row = IfThenElseZero(Eq(step, Zero(floats)), Set(floats, -1));
  if (AllTrue(floats, Eq(step, Zero(floats))))
    return row;
  FloatVector seen = Zero(floats);
  for (int i = 0; i < residuals.length; ++i)
  {
    seen = CountIf(Present(Get(residuals.monitored[i])), seen);
    row = CountIf(Lt(seen, step), row);
  }
  return row;
}
} // namespace bfast::cpu::HWY_NAMESPACE
