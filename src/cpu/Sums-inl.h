// The sums behind the normal equations: a small matrix product of a batch's rows with a table of the plan.

namespace bfast::cpu::HWY_NAMESPACE
{
/** Columns whose sums fit in the registers at once. */
constexpr int MostColumns = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64 ? 11 : 4;

template <class Value>
struct Summation
{
  const Row<Value>* values;
  Dates dates;
  const double* table;
  std::ptrdiff_t columnCount;
  Row<double>* sums;
  /** Null to weigh each table row by 1 where there is a value; else by the value less the level. */
  const Row<double>* level;
  /** With a level: where the squares of the weights are summed. */
  Row<double>* squares;
};

template <bool Weighted, int Columns, class Value>
HWY_NOINLINE void SumColumns(const Summation<Value>& job, int first)
{
  DoubleVector sums[Columns][Parts];
  DoubleVector squares[Parts];
  DoubleVector level[Parts];
  for (int part = 0; part < Parts; ++part)
  {
    level[part] = Weighted ? Get(*job.level, part) : Zero(doubles);
    squares[part] = Weighted ? Get(*job.squares, part) : Zero(doubles);
    for (int column = 0; column < Columns; ++column)
      sums[column][part] = Get(job.sums[first + column], part);
  }
  for (const int date : job.dates)
  {
    DoubleVector weights[Parts];
    for (int part = 0; part < Parts; ++part)
    {
      const DoubleVector value = Get(job.values[date], part);
      weights[part] = IfThenElseZero(Present(value), Weighted ? Sub(value, level[part]) : Set(doubles, 1));
      if (Weighted)
        squares[part] = MulAdd(weights[part], weights[part], squares[part]);
    }
    const double* entries = job.table + date * job.columnCount + first;
    for (int column = 0; column < Columns; ++column)
    {
      const DoubleVector entry = Set(doubles, entries[column]);
      for (int part = 0; part < Parts; ++part)
        sums[column][part] = MulAdd(weights[part], entry, sums[column][part]);
    }
  }
  for (int part = 0; part < Parts; ++part)
  {
    if (Weighted && first == 0)
      Put(*job.squares, part, squares[part]);
    for (int column = 0; column < Columns; ++column)
      Put(job.sums[first + column], part, sums[column][part]);
  }
}

/** Adds to the sums of all columns from `first` on, as many at a time as the registers hold. */
template <bool Weighted, int Columns = MostColumns, class Value>
void AddSums(const Summation<Value>& job, int first = 0)
{
  for (; first + Columns <= job.columnCount; first += Columns)
    SumColumns<Weighted, Columns>(job, first);
  if constexpr (Columns > 1)
    AddSums<Weighted, Columns - 1>(job, first);
}
} // namespace bfast::cpu::HWY_NAMESPACE
