// The entry for libFuzzer (tools/fuzz.sh) and for the seeded test: any bytes give dates or an Error, and nothing else.

#include "bfast/Dates.h"
#include "dates/DatesFile.h"
#include "fuzz/Refusal.h"
#include "raster/Variables.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <sstream>

namespace
{
using bfast::test::AllowRefusal;

void RequireValid(const bfast::TimeAxis& axis, std::size_t count)
{
  const auto isValid = [](const bfast::Moment& moment) { return moment.Day().IsValid(); };
  if (axis.moments.size() != count || !std::all_of(axis.moments.begin(), axis.moments.end(), isValid))
    std::abort();
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
  const std::string text(data, data + size);
  const auto lines = static_cast<int>(std::count(text.begin(), text.end(), '\n'));
  for (const int bands : {std::max(1, lines - 1), lines + 1})
    AllowRefusal([&] { RequireValid(bfast::ParseDatesFile(text, "file", bands), bands); });
  AllowRefusal([&] { RequireValid({{bfast::ParseMoment(text, "start")}, {}}, 1); });

  // The first line as a netCDF axis's units, and the rest as a band's time and description.
  const std::size_t split = std::min(text.find('\n'), text.size());
  bfast::StackDescription stack;
  stack.metadata = {{"time#units", text.substr(0, split)},
                    {"time#calendar", std::array{"noleap", "proleptic_gregorian", "julian", ""}.at(size % 4)}};
  stack.bands.resize(1);
  stack.bands[0].metadata["NETCDF_DIM_time"] = stack.bands[0].description = text.substr(split);
  AllowRefusal([&] { RequireValid(bfast::FindDates(stack).axis, 1); });

  // Each line as a band's description or the name of its file, which the text then lists.
  bfast::StackDescription named;
  std::istringstream labels(text);
  for (std::string label; std::getline(labels, label);)
  {
    bfast::BandDescription& band = named.bands.emplace_back();
    (size % 2 == 0 ? band.description : band.sourceFiles.emplace_back()) = label;
  }
  if (named.bands.empty())
    return 0;
  AllowRefusal([&] { RequireValid(bfast::FindDates(named).axis, named.bands.size()); });
  AllowRefusal([&] { RequireValid(bfast::ParseDatesOfStack(text, "file", named), named.bands.size()); });
  AllowRefusal([&] { bfast::SelectVariable(named, text.substr(size / 2, 4)); });
  return 0;
}
