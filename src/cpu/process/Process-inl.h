namespace bfast::cpu::HWY_NAMESPACE
{
/** This gives SquaredBoundary at consecutive steps of a window. */
class Boundary
{
public:
  explicit Boundary(const Tables& tables)
    : m_Logarithms(tables.logarithms.data()), m_Moving(tables.plan.process == Process::Mosum),
      m_Square(static_cast<float>(tables.plan.criticalValue * tables.plan.criticalValue))
  {
  }

  /** Returns the boundary at the steps after `done`, for a history of so many values. */
  HWY_INLINE FloatVector After(int done, int count) const
  {
    const FloatVector logarithm = LoadU(floats, m_Logarithms + count + done + 1);
    if (m_Moving)
      return Mul(Set(floats, 2 * m_Square), Max(Set(floats, 1), Sub(logarithm, Set(floats, m_Logarithms[count]))));
    const FloatVector since = Div(CountingFrom(floats, done + 1), Set(floats, static_cast<float>(count)));
    const FloatVector spread = Add(Set(floats, m_Square), Sub(logarithm, LoadU(floats, m_Logarithms + done + 1)));
    return Mul(MulAdd(since, since, since), spread);
  }

private:
  const float* m_Logarithms;
  bool m_Moving;
  float m_Square;
};

/** These describe the process of each lane. */
struct LaneProcesses
{
  Row<float> historyCounts, monitorCounts, lags;
  /** This turns a sum of residuals into the largest value of the process that round-off allows. */
  Row<float> raisedScale;
  /** This is the square of the least such value, as a share of the square of the largest. */
  Row<float> leastShare;
};

/** The scanner compares MOSUM or CUSUM with its boundary. A crossing is noted as twice its step, counted from 1, and
 * one more if it is sure; so the first crossing has the least note. */
class ProcessScanner
{
public:
  explicit ProcessScanner(const Tables& tables)
    : m_Boundary(tables), m_LineLength(tables.plan.observationCount + 2 * Width), m_Lines(m_LineLength * Width)
  {
  }

  /** This is for lanes that all have the same dates, so that the sum K values back is K rows back in each. Returns the
   * notes. */
  HWY_NOINLINE FloatVector ScanInStep(const RunningResiduals& residuals, const LaneProcesses& lanes)
  {
    float* limits = m_Lines.data();
    for (int done = 0; done < residuals.length; done += Width)
      StoreU(m_Boundary.After(done, static_cast<int>(lanes.historyCounts[0])), floats, limits + done);
    const Row<float>* sums = residuals.Sums();
    const int lag = residuals.reach;
    const FloatVector scale = Get(lanes.raisedScale), share = Get(lanes.leastShare);
    FloatVector steps = Set(floats, INFINITY), square = Zero(floats), boundary = square;
    FloatVector current = Set(floats, static_cast<float>(2 * residuals.length));
    for (int row = residuals.length - 1; row >= 0; --row, current = Sub(current, Set(floats, 2)))
    {
      const FloatVector raised = Mul(lag == 0 ? Get(sums[row]) : Sub(Get(sums[row]), Get(sums[row - lag])), scale);
      const FloatVector own = Mul(raised, raised), limit = Set(floats, limits[row]);
      const auto crosses = Gt(own, limit);
      steps = IfThenElse(crosses, current, steps);
      square = IfThenElse(crosses, own, square);
      boundary = IfThenElse(crosses, limit, boundary);
    }
    return CountIf(Gt(Mul(square, share), boundary), steps);
  }

  /** With gaps, each lane's sums are packed into a line of their own. That needs no gathers, which are slow. Returns
   * the notes, which may be of steps past a lane's last. */
  HWY_NOINLINE FloatVector ScanLines(const RunningResiduals& residuals, const LaneProcesses& lanes)
  {
    CloseGaps(residuals);
    Put(m_Starts, ConvertTo(integers, Sub(Get(residuals.reached), Get(lanes.lags))));
    Put(m_Lags, ConvertTo(integers, Get(lanes.lags)));
    // All lanes take as many steps, so that the loop's end is easy to predict.
    const int lastDone = (LargestLane(Get(lanes.monitorCounts)) - 1) / Width * Width;
    const Boundary boundary = m_Boundary;
    Row<float> ofLanes[Width];
    for (int lane = 0; lane < Width; ++lane)
    {
      const int count = static_cast<int>(lanes.historyCounts[lane]);
      const FloatVector scale = Set(floats, lanes.raisedScale[lane]), share = Set(floats, lanes.leastShare[lane]);
      FloatVector notes = Set(floats, INFINITY);
      FloatVector steps = CountingFrom(floats, lastDone + 1);
      steps = Add(steps, steps);
      for (int done = lastDone; done >= 0; done -= Width, steps = Sub(steps, Set(floats, 2 * Width)))
        notes = Note(Mul(SumsAfter(lane, done), scale), share, boundary.After(done, count), steps, notes);
      Put(ofLanes[lane], notes);
    }
    FloatVector tile[Width];
    for (int lane = 0; lane < Width; ++lane)
      tile[lane] = Get(ofLanes[lane]);
    Transpose(floats, tile);
    for (int half = Width / 2; half > 0; half /= 2)
      for (int i = 0; i < half; ++i)
        tile[i] = Min(tile[i], tile[i + half]);
    return tile[0];
  }

  /** Gives the largest size and the total of each lane's moving or cumulative sums. It must follow ScanLines. */
  HWY_NOINLINE void Summarise(const LaneProcesses& lanes, Row<float>& largestSizes, Row<float>& totals) const
  {
    for (int lane = 0; lane < Width; ++lane)
    {
      FloatVector largest = Zero(floats), total = largest;
      for (int done = 0, count = static_cast<int>(lanes.monitorCounts[lane]); done < count; done += Width)
      {
        const FloatVector sums =
            IfThenElseZero(FirstN(floats, std::min<std::ptrdiff_t>(Width, count - done)), SumsAfter(lane, done));
        largest = Max(largest, Abs(sums));
        total = Add(total, sums);
      }
      largestSizes[lane] = GetLane(MaxOfLanes(floats, largest));
      totals[lane] = GetLane(SumOfLanes(floats, total));
    }
  }

private:
  /** Steps must come last to first. */
  HWY_INLINE static FloatVector Note(FloatVector raised, FloatVector leastShare, FloatVector boundary,
                                     FloatVector doubledSteps, FloatVector notes)
  {
    const FloatVector square = Mul(raised, raised);
    return IfThenElse(Gt(square, boundary), CountIf(Gt(Mul(square, leastShare), boundary), doubledSteps), notes);
  }

  HWY_INLINE FloatVector SumsAfter(int lane, int done) const
  {
    const float* line = m_Lines.data() + lane * m_LineLength + m_Starts[lane] + done;
    return m_Lags[lane] == 0 ? LoadU(floats, line) : Sub(LoadU(floats, line + m_Lags[lane]), LoadU(floats, line));
  }

  HWY_NOINLINE void CloseGaps(const RunningResiduals& residuals)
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

  /** The sums that a lane's process needs start at this place of its line. */
  Row<std::int32_t> m_Starts{};
  Row<std::int32_t> m_Lags{};
  Boundary m_Boundary;
  std::ptrdiff_t m_LineLength;
  std::vector<float> m_Lines;
};
} // namespace bfast::cpu::HWY_NAMESPACE
