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

/** A process computes with this as with a single number. */
template <class Tag>
struct Numbers : Wrapped<Vec<Tag>>
{
  using Truths = Wrapped<Mask<Tag>>;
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

/** This is what a stepwise process has found in each lane. */
struct LaneSteps
{
  Row<float> monitorCounts;
  /** It is zero where a residual is too close to a decision or too large, and else one. */
  Row<float> sure;
  /** The observation of the break is negative where there is none. */
  Row<float> crossings;
  Row<float> magnitudes, largest, means;
  Processes<LaneNumbers> processes;

  void CopyProcess(const PlanView& plan, int lane, Outcome& outcome) const
  {
    const auto ofLane = [lane](const LaneNumbers& numbers) HWY_ATTR
    {
      Row<float> row;
      Put(row, numbers.raw);
      return row[lane];
    };
    VisitProcess(
        plan, [&](auto& to, const auto& from) HWY_ATTR { CopyFields(to, from, ofLane); }, outcome.processes, processes);
  }
};

/** The process's own code is not compiled for this instruction set, so without HWY_FLATTEN it would not be inlined. */
template <class Process>
HWY_NOINLINE HWY_FLATTEN void FollowLaneSteps(const PlanView& plan, Dates dates, const Row<float>* residuals,
                                              const LaneFits& fits, Process& result, LaneSteps& out)
{
  using Wide = Numbers<Doubles>;
  Process process;
  process.limit.raw =
      NarrowEach([&](int part) HWY_ATTR
                 { return Process::Limit(plan, Wide(fits.Sigma(part)), Wide(Abs(Get(fits.mean, part)))).raw; });
  FloatVector count = Zero(floats), sum = count, largest = count, closest = Set(floats, INFINITY);
  for (const int date : dates)
  {
    const auto present = Present(Get(*residuals));
    const FloatVector residual = IfThenElseZero(present, Get(*residuals++));
    count = CountIf(present, count);
    sum = Add(sum, residual);
    largest = Max(largest, Abs(residual));

    // Every lane takes the step, and those that should not have are then put back.
    const auto takes = And(present, process.IsOpen(plan).raw);
    Process next = process;
    closest = IfThenElse(takes, Min(closest, next.Take(plan, LaneNumbers(residual), date).raw), closest);
    const auto keep = [&](const char*, Field, LaneNumbers& field, const LaneNumbers& stepped) HWY_ATTR
    { field.raw = IfThenElse(takes, stepped.raw, field.raw); };
    Process::VisitFields(keep, process, next);
  }

  const FloatVector margin =
      MarginOf(process.limit.raw, NarrowEach([&](int part) HWY_ATTR { return fits.Sigma(part); }));
  const FloatVector mean = Div(sum, Max(count, Set(floats, 1)));
  Put(out.monitorCounts, count);
  Put(out.sure, IfThenElseZero(And(Gt(closest, margin), Lt(largest, Set(floats, 1e30F))), Set(floats, 1)));
  Put(out.crossings, Choose(process.crossing >= 0, process.crossing, -1).raw);
  Put(out.magnitudes, process.Magnitude(LaneNumbers(mean)).raw);
  Put(out.largest, largest);
  Put(out.means, mean);
  result = process;
}

/** `residuals` has room for the window. */
template <class Value>
HWY_NOINLINE void FindByStep(const Tables& tables, const Period& period, const Batch<Value>& batch,
                             const LaneFits& fits, Row<float>* residuals, LaneSteps& out)
{
  const Dates window = batch.DatesIn(period.begin, period.end);
  Predictor<Value, 0>(tables, period, batch.Values(), fits, AsIfSummed(fits))
      .Residuals(window.first, window.Count(), residuals);
  const auto follow = [&](auto& process) HWY_ATTR
  { FollowLaneSteps(tables.plan, window, residuals, fits, process, out); };
  VisitProcess(tables.plan, follow, out.processes);
}
} // namespace bfast::cpu::HWY_NAMESPACE
