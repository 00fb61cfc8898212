// Loops over a model's terms are fast only where their length is a constant.

namespace bfast::cpu::HWY_NAMESPACE
{
/** Calls the visitor with the number of terms as a constant, or with 0 for a model that has no code of its own. The
 * portable target is a last resort, and not worth the time to compile more than that. */
template <class Visitor>
HWY_INLINE auto VisitTerms([[maybe_unused]] int terms, const Visitor& visit)
{
  if constexpr (Width > 1)
    switch (terms)
    {
    case 3:
      return visit(std::integral_constant<int, 3>());
    case 4:
      return visit(std::integral_constant<int, 4>());
    case 6:
      return visit(std::integral_constant<int, 6>());
    case DefaultTerms:
      return visit(std::integral_constant<int, DefaultTerms>());
    default:
      break;
    }
  return visit(std::integral_constant<int, 0>());
}

template <class Visitor, int... Numbers>
HWY_INLINE void VisitEach(const Visitor& visit, std::integer_sequence<int, Numbers...> /*numbers*/)
{
  (visit(Numbers), ...);
}

/** Calls the visitor with the numbers below `count`, which is FixedCount unless that is 0. GCC would not unroll such a
 * loop over the rows of a triangle, which then takes three times as long. */
template <int FixedCount, class Visitor>
HWY_INLINE void ForEachTerm(int count, const Visitor& visit)
{
  VisitEach(visit, std::make_integer_sequence<int, FixedCount>());
  for (int i = 0; FixedCount == 0 && i < count; ++i)
    visit(i);
}
} // namespace bfast::cpu::HWY_NAMESPACE
