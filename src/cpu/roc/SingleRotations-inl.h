namespace bfast::cpu::HWY_NAMESPACE
{
/** This does what LaneRotations does, in single precision and fewer operations. These forms lose digits as a
 * row outweighs those before it, so they only continue a walk. */
template <int FixedTerms>
class SingleRotations
{
public:
  /** The second regressor is counted from `origin` on, which changes no residual but spares a trend's digits. */
  HWY_INLINE SingleRotations(const LaneRotations<FixedTerms> (&parts)[Parts], double origin)
    : m_Origin(origin), m_Terms(parts[0].m_Terms)
  {
    for (int i = 0; i < Terms(); ++i)
    {
      m_InversePivots[i] = NarrowEach([&](int part) HWY_ATTR { return parts[part].m_InversePivots[i]; });
      m_Values[i] =
          NarrowEach([&](int part) HWY_ATTR { return Mul(parts[part].m_Values[i], parts[part].m_InversePivots[i]); });
      for (int at = Triangle(i, i), k = i + 1; k < Terms(); at += k++)
        m_Upper[at] = NarrowEach(
            [&](int part) HWY_ATTR {
              return MulSub(parts[part].m_Upper[at], parts[part].m_InversePivots[i],
                            Set(doubles, at == 0 ? origin : 0));
            });
    }
  }

  /** Returns the recursive residual, and adds the row's leverage to `spread`. That must be 1, or infinite in lanes that
   * are to stay as they are; those give a residual of zero. */
  HWY_INLINE FloatVector AddRow(const float* regressors, const double* exact, FloatVector value, FloatVector& spread)
  {
    FloatVector row[Capacity];
    for (int i = 1; i < Terms(); ++i)
      row[i] = Set(floats, i == 1 ? static_cast<float>(exact[1] - m_Origin) : regressors[i]);
    // The intercept's regressor is 1.
    const FloatVector share = Gain(0, m_InversePivots[0], spread = Add(spread, m_InversePivots[0]));
    const auto centre = [&](FloatVector& mean, FloatVector& entry) HWY_ATTR
    { mean = MulAdd(share, entry = Sub(entry, mean), mean); };
    for (int k = 1; k < Terms(); ++k)
      centre(m_Upper[Triangle(k - 1, 0)], row[k]);
    centre(m_Values[0], value);

    for (int i = 1; i < Terms(); ++i)
    {
      const FloatVector pull = Mul(row[i], m_InversePivots[i]);
      const FloatVector gain = Gain(i, pull, spread = MulAdd(pull, row[i], spread));
      const auto rotate = [&](FloatVector& upper, FloatVector& entry) HWY_ATTR
      { upper = MulAdd(gain, entry = NegMulAdd(row[i], upper, entry), upper); };
      for (int k = i + 1; k < Terms(); ++k)
        rotate(m_Upper[Triangle(k - 1, i)], row[k]);
      rotate(m_Values[i], value);
    }
    return Div(value, Sqrt(spread));
  }

  /** Returns the trace of the inverse of X'X, from the columns of the inverse of its factor. */
  HWY_INLINE FloatVector InverseTrace() const
  {
    FloatVector trace = Zero(floats);
    for (int column = 0; column < Terms(); ++column)
    {
      FloatVector inverse[Capacity];
      FloatVector squares = Set(floats, 1);
      for (int i = column - 1; i >= 0; --i)
      {
        inverse[i] = m_Upper[Triangle(column - 1, i)];
        for (int k = i + 1; k < column; ++k)
          inverse[i] = NegMulAdd(m_Upper[Triangle(k - 1, i)], inverse[k], inverse[i]);
        squares = MulAdd(inverse[i], inverse[i], squares);
      }
      trace = MulAdd(squares, m_InversePivots[column], trace);
    }
    return trace;
  }

private:
  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  HWY_INLINE FloatVector Gain(int term, FloatVector pull, FloatVector spread)
  {
    const FloatVector gain = Div(pull, spread);
    m_InversePivots[term] = NegMulAdd(pull, gain, m_InversePivots[term]);
    return gain;
  }

  static constexpr int Capacity = ModelSize<FixedTerms>::Capacity;
  FloatVector m_InversePivots[Capacity];
  FloatVector m_Values[Capacity];
  FloatVector m_Upper[Triangle(Capacity)];
  double m_Origin;
  int m_Terms;
};
} // namespace bfast::cpu::HWY_NAMESPACE
