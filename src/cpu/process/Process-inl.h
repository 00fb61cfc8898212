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
  HWY_INLINE FloatVector After(std::ptrdiff_t done, int count) const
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
    : m_Boundary(tables), m_LineLength(tables.plan.observationCount + 2 * Width), m_Lines(m_LineLength * Width),
      m_Limits(m_LineLength)
  {
  }

  /** This is for lanes that all have the same dates, so that the sum K values back is K rows back in each. It must
   * give the notes that ScanLines would, to the last rounding, or a pixel would depend on its neighbours. */
  HWY_NOINLINE FloatVector ScanInStep(const RunningResiduals& residuals, const LaneProcesses& lanes)
  {
    const int count = static_cast<int>(lanes.historyCounts[0]), length = residuals.length;
    float* limits = m_Limits.data();
    if (std::exchange(m_LimitsAreFor, {count, length}) != std::pair(count, length))
      for (int done = 0; done < length; done += Width)
        StoreU(m_Boundary.After(done, count), floats, limits + done);
    const Row<float>*sums = residuals.Sums(), *earlier = sums - residuals.reach;
    const FloatVector scale = Get(lanes.raisedScale);
    IntegerVector hasCrossed = Zero(integers), firstRows = Set(integers, length);
    HWY_UNROLL(4)
    for (int row = 0; row < length; ++row)
    {
      const FloatVector raised = Mul(earlier == sums ? Get(sums[row]) : Sub(Get(sums[row]), Get(earlier[row])), scale);
      // A true mask is -1, so each row from the first crossing on takes one off.
      hasCrossed =
          Or(hasCrossed, BitCast(integers, VecFromMask(floats, Gt(Mul(raised, raised), Set(floats, limits[row])))));
      firstRows = Add(firstRows, hasCrossed);
    }

    // Lanes without a crossing look at the last row, and find none there either.
    Row<std::int32_t> rows;
    Put(rows, Min(firstRows, Set(integers, length - 1)));
    Row<float> crossing, limit;
    for (int lane = 0; lane < Width; ++lane)
    {
      crossing[lane] = sums[rows[lane]][lane] - (earlier == sums ? 0 : earlier[rows[lane]][lane]);
      limit[lane] = limits[rows[lane]];
    }
    const FloatVector doubledSteps = MulAdd(ConvertTo(floats, Get(rows)), Set(floats, 2), Set(floats, 2));
    return Note(Mul(Get(crossing), scale), Get(lanes.leastShare), Get(limit), doubledSteps, Set(floats, INFINITY));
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
      for (std::ptrdiff_t done = lastDone; done >= 0; done -= Width, steps = Sub(steps, Set(floats, 2 * Width)))
        notes = Note(Mul(SumsAfter(lane, done), scale), share, boundary.After(done, count), steps, notes);
      Put(ofLanes[lane], notes);
    }
    FloatVector tile[Width];
    LoadTransposed(
        floats, [&](int lane) { return ofLanes[lane].lanes; }, tile);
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

  HWY_INLINE FloatVector SumsAfter(int lane, std::ptrdiff_t done) const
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
    for (std::ptrdiff_t row = -residuals.reach, end = residuals.length; row < end; row += Width)
    {
      FloatVector tile[Width];
      for (int i = 0; i < Width; ++i)
        tile[i] = Get(sums[row + i]);
      Transpose(floats, tile);
      for (int lane = 0; lane < Width; ++lane)
        ends[lane] += Pack(tile[lane], Present(tile[lane]), ends[lane]);
    }
  }

  /** The sums that a lane's process needs start at this place of its line. */
  Row<std::int32_t> m_Starts{};
  Row<std::int32_t> m_Lags{};
  Boundary m_Boundary;
  std::ptrdiff_t m_LineLength;
  std::vector<float> m_Lines;
  /** This is the boundary for a history of so many values, and a window of so many. */
  std::vector<float> m_Limits;
  std::pair<int, int> m_LimitsAreFor;
};
} // namespace bfast::cpu::HWY_NAMESPACE
