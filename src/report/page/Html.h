#pragma once

#include "bfast/Error.h"
#include "report/Svg.h"

namespace bfast::html
{
using svg::Escape;

/** Returns an element around markup. `opening` is the tag's name with its attributes. Users' text needs Escape. */
template <class... Parts>
std::string Element(const std::string& opening, const Parts&... markup)
{
  return Concatenate('<', opening, '>', markup..., "</", opening.substr(0, opening.find(' ')), '>');
}

/** Returns a whole page, which the browser forbids to load anything from elsewhere. The title may be any text. The
 * style follows that of all pages. The body comes in parts, as a large one should be copied only once. */
std::string Document(const std::string& title, const std::string& style, const std::vector<std::string_view>& body,
                     const std::string& script);

/** A view is a raster, with room for outlines over it. Its units are the same on the ground in both directions. */
struct View
{
  /** The PNG is a data address. */
  std::string png;
  long width = 0, height = 0;
  double metresAcross = 0;
  int pngWidth = 0;
};

/** Returns the view as SVG, with the markup of the overlay on top. The description is for those who cannot see it. */
std::string Draw(const View& view, const std::string& description, const std::string& overlay);

/** Writes a length in metres or kilometres, to two digits. */
std::string FormatLength(double metres);
} // namespace bfast::html
