#pragma once

#include "scenes/products/Product.h"

#include <functional>

namespace bfast::scenes
{
/** Findings are what a run has to tell, in whole sentences. Faults are collected, so that one run names them all. */
struct Findings
{
  void RequireNoFaults() const;

  std::vector<std::string> faults, warnings, remarks;
};

/** Returns the product's name and place, and then the text. */
std::string Blame(const Product& product, const std::string& text);

struct Discovery
{
  /** The products are identified, and sorted by day. */
  std::vector<Product> products;
  /** These are all files on the disk that the products are stored in. */
  std::vector<std::string> files;
  /** These are the days of the archives that were left unopened, as their names put them outside the period. */
  std::vector<Date> unopenedDays;
};

/** Looks in files, folders, archives and STAC documents, and names all else there but the run's `ownFiles`. */
Discovery FindProducts(const std::vector<std::string>& inputs, const std::vector<std::string>& ownFiles,
                       const std::function<bool(const Date&)>& isInPeriod, Findings& findings);

/** Keeps the newest of each acquisition, and of its copies the one that is on the disk and most complete. */
void DropDuplicates(std::vector<Product>& products, Findings& findings);
} // namespace bfast::scenes
