#pragma once

#include "scenes/products/Product.h"

namespace bfast::scenes
{
/** What a STAC document holds. */
struct StacContents
{
  /** With their day, but as yet without a family. Local assets that are not there are left out. */
  std::vector<Product> items;
  /** The further documents that a catalogue, a collection or a page of a search links to. */
  std::vector<std::string> links;
  std::vector<std::string> warnings;
};

/** An item, a list or feature collection of items, or a catalogue; empty for any other JSON. Throws Error. */
std::optional<StacContents> ReadStac(const std::string& file);
} // namespace bfast::scenes
