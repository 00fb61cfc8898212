// Runs a stepwise process of core/pixel/Processes.h on all lanes of a batch at once.

namespace bfast::cpu::HWY_NAMESPACE
{
/** This wraps a vector or a mask for code that is compiled for no particular instruction set. Such code would pass a
 * bare vector in other registers than ours; the copy constructor makes both sides pass it by address. */
template <class Raw>
struct Wrapped
{
  explicit Wrapped(const Raw& given) : raw(given) {}
  Wrapped(const Wrapped& other) : raw(other.raw) {} // NOLINT(modernize-use-equals-default)
  Wrapped& operator=(const Wrapped&) = default;
  ~Wrapped() = default;

  Raw raw;
};

/** A process combines these as it does single conditions. */
template <class Tag>
struct Conditions : Wrapped<Mask<Tag>>
{
  using Wrapped<Mask<Tag>>::Wrapped;

  Conditions operator!() const { return Conditions(Not(this->raw)); }
  Conditions operator&&(const Conditions& other) const { return Conditions(And(this->raw, other.raw)); }
};

/** A process computes with this as with a single number. */
template <class Tag>
struct Numbers : Wrapped<Vec<Tag>>
{
  using Truths = Conditions<Tag>;
  explicit Numbers(const Vec<Tag>& given) : Wrapped<Vec<Tag>>(given) {}
  Numbers(double all) : Wrapped<Vec<Tag>>(Set(Tag(), static_cast<TFromD<Tag>>(all))) {}

  Numbers operator-() const { return Numbers(Neg(this->raw)); }
  Numbers operator+(const Numbers& other) const { return Numbers(Add(this->raw, other.raw)); }
  Numbers operator-(const Numbers& other) const { return Numbers(Sub(this->raw, other.raw)); }
  Numbers operator*(const Numbers& other) const { return Numbers(Mul(this->raw, other.raw)); }
  Numbers operator/(const Numbers& other) const { return Numbers(Div(this->raw, other.raw)); }
  Truths operator>(const Numbers& other) const { return Truths(Gt(this->raw, other.raw)); }
  Truths operator>=(const Numbers& other) const { return Truths(Ge(this->raw, other.raw)); }
};

using LaneNumbers = Numbers<Floats>;

inline LaneNumbers Choose(const LaneNumbers::Truths& condition, const LaneNumbers& chosen, const LaneNumbers& other)
{
  return LaneNumbers(IfThenElse(condition.raw, chosen.raw, other.raw));
}

template <class Tag>
Numbers<Tag> Absolute(const Numbers<Tag>& values)
{
  return Numbers<Tag>(Abs(values.raw));
}

template <class Tag>
Numbers<Tag> Larger(const Numbers<Tag>& one, const Numbers<Tag>& other)
{
  return Numbers<Tag>(Max(one.raw, other.raw));
}

template <class Tag>
Numbers<Tag> Smaller(const Numbers<Tag>& one, const Numbers<Tag>& other)
{
  return Numbers<Tag>(Min(one.raw, other.raw));
}

template <class Tag>
Numbers<Tag> Root(const Numbers<Tag>& values)
{
  return Numbers<Tag>(Sqrt(values.raw));
}

inline bool Any(const LaneNumbers::Truths& conditions)
{
  return !AllFalse(floats, conditions.raw);
}

/** This is the vector form of SummariseResiduals and TakeSteps. */
class StepTester
{
public:
  explicit StepTester(const PlanView& plan) : m_Plan(plan), m_Summarises(SummarisesProcess(plan)) {}

  /** Returns the lanes of which it is sure. `residuals` is working memory. */
  template <class Value>
  LaneBits Test(const Predictor<Value>& predictor, const Period& period, const LaneHistory& history,
                Row<float>* residuals, const LaneFits& fits, Findings& found)
  {
    const Dates past = history.listed->Between(period.begin - m_Plan.lookBack, period.begin);
    if (past.Count() > 0)
    {
      predictor.Write(past, residuals);
      history.BlankUnstable(past, residuals);
    }
    Summarise(predictor, history.listed->Between(period.begin, period.end), residuals + past.Count(), found);
    const Dates dates{past.first, history.listed->From(m_Plan.StepsEnd(period))};
    LaneBits sure = 0;
    const auto follow = [&](auto& process) HWY_ATTR
    { sure = Follow(predictor, dates, residuals, fits, process, found); };
    VisitProcess(m_Plan, follow, m_Processes);
    return sure;
  }

  /** Gives the fields of a lane's process, as the last test left them. */
  void CopyProcess(int lane, Outcome& outcome) const
  {
    const auto ofLane = [lane](const LaneNumbers& numbers) HWY_ATTR
    {
      Row<float> row;
      Put(row, numbers.raw);
      return row[lane];
    };
    VisitProcess(
        m_Plan, [&](auto& to, const auto& from) HWY_ATTR { CopyFields(to, from, ofLane); }, outcome.processes,
        m_Processes);
  }

private:
  /** Writes the residuals, and gives their mean and their largest size. */
  template <class Value>
  HWY_NOINLINE HWY_FLATTEN static void Summarise(const Predictor<Value>& predictor, Dates dates, Row<float>* residuals,
                                                 Findings& found)
  {
    FloatVector sum = Zero(floats), largest = sum;
    predictor.template Visit<Forwards>(dates, residuals,
                                       [&](FloatVector residual) HWY_ATTR
                                       {
                                         Put(*residuals++, residual);
                                         const FloatVector orZero = IfThenElseZero(Present(residual), residual);
                                         sum = Add(sum, orZero);
                                         largest = Max(largest, Abs(orZero));
                                       });
    Put(found.processMax, largest);
    Put(found.processMean, Div(sum, Max(Get(found.monitorCounts), Set(floats, 1))));
  }

  /** The process's own code is not compiled for this instruction set, so without HWY_FLATTEN it would not be inlined.
   */
  template <class Value, class Process>
  HWY_NOINLINE HWY_FLATTEN LaneBits Follow(const Predictor<Value>& predictor, Dates dates, const Row<float>* residuals,
                                           const LaneFits& fits, Process& result, Findings& found) const
  {
    const PlanView& plan = m_Plan;
    // This gives the limit with none of the fit's errors, or with all of them.
    const auto limitWith = [&](double errors) HWY_ATTR
    {
      return NarrowEach(
          [&](int part) HWY_ATTR
          {
            using Wide = Numbers<Doubles>;
            const DoubleVector growth = MulAdd(Set(doubles, errors), Get(fits.sigmaError, part), Set(doubles, 1));
            const DoubleVector mean = MulAdd(Set(doubles, errors), Get(fits.error, part), Abs(Get(fits.mean, part)));
            return Process::Limit(plan, Wide(Mul(Get(fits.sigma, part), growth)), Wide(mean)).raw;
          });
    };
    Process process;
    process.limit.raw = limitWith(0);
    const FloatVector margin = Add(Sub(limitWith(1), process.limit.raw), predictor.ErrorAt(process.limit.raw));
    FloatVector closest = Set(floats, INFINITY);
    for (std::ptrdiff_t row = 0, rows = dates.Count(); row < rows; ++row)
    {
      // Most rows change nothing. They are skipped in a loop of their own, in which the process is a constant.
      const FloatVector leastLeeway = IfThenElse(process.IsOpen(plan).raw, margin, Missing(floats));
      const auto isTight = [&]() HWY_ATTR
      { return Le(process.Leeway(plan, LaneNumbers(Get(residuals[row])), dates.first[row]).raw, leastLeeway); };
      while (row < rows && AllFalse(floats, isTight()))
        ++row;
      if (row == rows)
        break;
      const auto takes = And(isTight(), Present(Get(residuals[row])));
      const FloatVector residual = IfThenElseZero(takes, Get(residuals[row]));
      // Every lane takes the step, and those that should not have are then put back.
      Process next = process;
      closest = IfThenElse(takes, Min(closest, next.Take(plan, LaneNumbers(residual), dates.first[row]).raw), closest);
      const auto keep = [&](const char*, Field, LaneNumbers& field, const LaneNumbers& stepped) HWY_ATTR
      { field.raw = IfThenElse(takes, stepped.raw, field.raw); };
      Process::VisitFields(keep, process, next);
    }

    Put(found.crossings, Choose(process.crossing >= 0, process.crossing, -1).raw);
    Put(found.magnitudes, process.Magnitude(LaneNumbers(Get(found.processMean))).raw);
    result = process;
    const FloatVector largest = Get(found.processMax);
    const FloatVector leastLargest =
        m_Summarises ? Div(Narrow(fits.error), Set(floats, LargestLayerError)) : Zero(floats);
    return BitsOf(floats, And(Gt(closest, margin), And(Ge(largest, leastLargest), Lt(largest, Set(floats, 1e30F)))));
  }

  Processes<LaneNumbers> m_Processes;
  const PlanView& m_Plan;
  bool m_Summarises;
};
} // namespace bfast::cpu::HWY_NAMESPACE
