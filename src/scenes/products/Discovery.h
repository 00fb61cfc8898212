#pragma once

#include "scenes/products/Product.h"

#include <functional>

namespace bfast::scenes
{
/** What a run has to tell, in whole sentences. Faults are collected, so that one run names them all. */
struct Findings
{
  /** Throws Error if there are any. */
  void RequireNoFaults() const;

  std::vector<std::string> faults, warnings, remarks;
};

/** The product's name and place, and then the text. */
std::string Blame(const Product& product, const std::string& text);

struct Discovery
{
  /** Identified, and by day. */
  std::vector<Product> products;
  /** All on the disk that they are stored in. */
  std::vector<std::string> files;
};

/** In files, folders, archives and STAC documents. Whatever else is there is named, but for the run's `ownFiles`. */
Discovery FindProducts(const std::vector<std::string>& inputs, const std::vector<std::string>& ownFiles,
                       Findings& findings);

/** Keeps the newest of each acquisition, and of its copies the one that is on the disk and most complete. */
void DropDuplicates(std::vector<Product>& products, Findings& findings);
} // namespace bfast::scenes
