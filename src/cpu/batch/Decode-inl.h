namespace bfast::cpu::HWY_NAMESPACE
{
/** Floats hold every 8- and 16-bit sample exactly; wider ones need doubles. */
template <class Sample>
using TagFor = std::conditional_t<(sizeof(Sample) < 4) || std::is_same_v<Sample, float>, Floats, Doubles>;

template <class Sample>
HWY_INLINE Vec<TagFor<Sample>> LoadSamples(const Sample* samples)
{
  const TagFor<Sample> tag;
  const auto stored = LoadU(Rebind<Sample, TagFor<Sample>>(), samples);
  const Rebind<std::int32_t, TagFor<Sample>> integers;
  if constexpr (std::is_floating_point_v<Sample>)
    return stored;
  else if constexpr (sizeof(Sample) < 4)
    return ConvertTo(tag, PromoteTo(integers, stored));
  else if constexpr (std::is_signed_v<Sample>)
    return PromoteTo(tag, stored);
  else
    return Add(PromoteTo(tag, Xor(BitCast(integers, stored), SignBit(integers))), Set(tag, 0x1p31));
}

/** A decoder turns stored samples into a row of values, as Decode does for one. `Plain` is Tables::plain, with which
 * one rule serves all sources and stays in registers. */
template <class Value, class Sample, bool Plain>
class Decoder
{
public:
  using Tag = TagFor<Sample>;
  static constexpr std::ptrdiff_t Side = MaxLanes(Tag());

  /** Writes a row of `values` for each source. */
  Decoder(const Tables& tables, Row<Value>* values)
    : m_Sources(tables.plan.sources), m_NarrowRules(tables.narrowRules.data()), m_Values(values),
      m_SourceCount(tables.plan.sourceCount)
  {
    m_NoData = Set(Tag(), RuleOf(0).noData);
  }

  /** `piece` numbers the vectors of a row. */
  HWY_INLINE void Decode(std::ptrdiff_t source, int piece, Vec<Tag> stored) const
  {
    if (!Plain && source == m_SourceCount)
      return;
    const Vec<Tag> kept = Blank(source, stored);
    if constexpr (std::is_same_v<Value, float>)
      Put(m_Values[source], kept);
    else if constexpr (std::is_same_v<Tag, Doubles>)
      Keep(source, piece, kept);
    else
      for (int part = 0; part < Parts; ++part)
        Keep(source, part, Widen(kept, part));
  }

  HWY_INLINE void DecodeRow(std::ptrdiff_t source, const Sample* samples) const
  {
    for (int piece = 0; piece < Width / Side; ++piece)
      Decode(source, piece, LoadSamples(samples + piece * Side));
  }

private:
  HWY_INLINE const auto& RuleOf(std::ptrdiff_t source) const
  {
    if constexpr (std::is_same_v<Tag, Doubles>)
      return m_Sources[source];
    else
      return m_NarrowRules[source];
  }

  /** Returns NaN where the rule does not accept a number. */
  HWY_INLINE Vec<Tag> Blank([[maybe_unused]] std::ptrdiff_t source, Vec<Tag> stored) const
  {
    const Tag tag;
    if constexpr (Plain && std::is_integral_v<Sample>)
      return IfThenElse(Eq(stored, m_NoData), Missing(tag), stored);
    else if constexpr (Plain)
      // A true mask is NaN, and so is an infinity times a false one, which is zero.
      return MulAdd(stored, VecFromMask(tag, Eq(stored, m_NoData)), stored);
    else
    {
      const auto& rule = RuleOf(source);
      const auto valid = AndNot(Or(Eq(stored, Set(tag, rule.noData)), Eq(stored, Set(tag, rule.otherNoData))),
                                And(Ge(stored, Set(tag, rule.lowest)), Le(stored, Set(tag, rule.highest))));
      return IfThenElse(valid, stored, Missing(tag));
    }
  }

  HWY_INLINE void Keep(std::ptrdiff_t source, int part, DoubleVector value) const
  {
    if constexpr (!Plain)
      value = Add(Mul(value, Set(doubles, m_Sources[source].scale)), Set(doubles, m_Sources[source].offset));
    Put(m_Values[source], part, value);
  }

  Vec<Tag> m_NoData;
  const Source* m_Sources;
  const NarrowRule* m_NarrowRules;
  Row<Value>* m_Values;
  std::ptrdiff_t m_SourceCount;
};
} // namespace bfast::cpu::HWY_NAMESPACE
