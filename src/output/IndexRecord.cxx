#include "output/IndexRecord.h"

#include "bfast/Error.h"
#include "text/Text.h"

namespace bfast
{
namespace
{
/** Notes each index with the first file that holds it. */
void CollectIndices(const StackDescription& stack, const BandDescription& band, Metadata& indices)
{
  if (const auto index = stack.metadata.find(IndexItem); index != stack.metadata.end())
    indices.try_emplace(Printable(index->second), stack.name);
  for (const BandSource& source : band.sources)
    if (source.keepsValues)
      CollectIndices(*source.stack, source.stack->bands.at(source.band), indices);
}
} // namespace

std::string RecordedIndexOf(const StackDescription& stack)
{
  Metadata indices;
  for (const BandDescription& band : stack.bands)
    CollectIndices(stack, band, indices);
  if (indices.size() > 1)
    Fail(indices.begin()->second, " holds ", indices.begin()->first, " and ", indices.rbegin()->second, " holds ",
         indices.rbegin()->first, ". A series is of one index: give BFASTStack the same -index each time.");
  return indices.empty() ? "" : indices.begin()->first;
}
} // namespace bfast
