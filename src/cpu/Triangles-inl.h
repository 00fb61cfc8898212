// Factors symmetric matrices, one a lane, which are stored as their lower triangles. Going by columns gives the core
// several sums at a time to work on.

namespace bfast::cpu::HWY_NAMESPACE
{
/** Factors the matrix whose entries `entryAt(row, column)` gives into L D L'. `lower` gets L with D in place of its
 * ones, and `inverses` the inverse of D. The matrix has `size` rows, which is FixedSize unless that is 0. */
template <int FixedSize, class Tag, class EntryAt>
HWY_INLINE void FactorTriangle(Tag tag, int size, const EntryAt& entryAt, Vec<Tag>* lower, Vec<Tag>* inverses)
{
  ForEachTerm<FixedSize>(size,
                         [&](int column) HWY_ATTR
                         {
                           Vec<Tag> entries[FixedSize != 0 ? FixedSize : MaxTerms + 1];
                           for (int row = column; row < size; ++row)
                             entries[row] = entryAt(row, column);
                           // A row is divided by the pivots only when its own column is reached.
                           for (int earlier = 0; earlier < column; ++earlier)
                           {
                             const Vec<Tag> divided = Mul(lower[Triangle(column, earlier)], inverses[earlier]);
                             for (int row = column; row < size; ++row)
                               entries[row] = NegMulAdd(lower[Triangle(row, earlier)], divided, entries[row]);
                             lower[Triangle(column, earlier)] = divided;
                           }
                           inverses[column] = Div(Set(tag, 1), entries[column]);
                           for (int row = column; row < size; ++row)
                             lower[Triangle(row, column)] = entries[row];
                         });
}

/** Gives the diagonal of the inverse of a matrix so factored. A negative pivot counts by its size. */
template <int FixedSize, class Vector>
HWY_INLINE void InvertDiagonal(int size, const Vector* lower, const Vector* inverses, Vector* diagonal)
{
  // This is the inverse of L, but for its sign.
  Vector inverse[Triangle(ModelSize<FixedSize>::Capacity)];
  ForEachTerm<FixedSize>(size,
                         [&](int back) HWY_ATTR
                         {
                           const int column = size - 1 - back;
                           for (int row = column + 1; row < size; ++row)
                             inverse[Triangle(row, column)] = lower[Triangle(row, column)];
                           for (int later = size - 1; later > column; --later)
                             for (int row = later + 1; row < size; ++row)
                               inverse[Triangle(row, column)] =
                                   NegMulAdd(inverse[Triangle(row, later)], lower[Triangle(later, column)],
                                             inverse[Triangle(row, column)]);
                         });
  for (int column = 0; column < size; ++column)
    diagonal[column] = Abs(inverses[column]);
  ForEachTerm<FixedSize>(size,
                         [&](int row) HWY_ATTR
                         {
                           for (int column = 0; column < row; ++column)
                           {
                             const Vector entry = inverse[Triangle(row, column)];
                             diagonal[column] = MulAdd(Mul(entry, Abs(inverses[row])), entry, diagonal[column]);
                           }
                         });
}
} // namespace bfast::cpu::HWY_NAMESPACE
