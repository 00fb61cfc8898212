#pragma once

#include "scenes/products/Product.h"

namespace bfast::scenes
{
struct StacContents
{
  /** Items have their day, but as yet no family. Local assets that are not there are left out. */
  std::vector<Product> items;
  /** The further documents that a catalogue, a collection or a page of a search links to. */
  std::vector<std::string> links;
  std::vector<std::string> warnings;
};

/** Reads an item, a list or feature collection of items, or a catalogue; empty for any other JSON. Throws Error. */
std::optional<StacContents> ReadStac(const std::string& file);
} // namespace bfast::scenes
