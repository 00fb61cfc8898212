#include "report/page/Html.h"

#include <cmath>

namespace bfast::html
{
namespace
{
constexpr const char* CommonStyle =
#include "common.css.inc"
    ;
} // namespace

std::string Document(const std::string& title, const std::string& style, const std::vector<std::string_view>& body,
                     const std::string& script)
{
  std::string page =
      Concatenate(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" )",
                  R"(content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; )",
                  R"(script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
)",
                  Element("title", Escape(title)), '\n', Element("style", CommonStyle, style), "\n</head>\n<body>\n");
  const std::string end = '\n' + Element("script", script) + "\n</body>\n</html>\n";
  std::size_t size = page.size() + end.size();
  for (const std::string_view part : body)
    size += part.size();
  page.reserve(size);
  for (const std::string_view part : body)
    page += part;
  page += end;
  return page;
}

std::string Draw(const View& view, const std::string& description, const std::string& overlay)
{
  return Element(Concatenate(R"(svg role="img" aria-label=")", Escape(description), R"(" viewBox="0 0 )", view.width,
                             ' ', view.height, '"'),
                 R"(<image preserveAspectRatio="none" width=")", view.width, R"(" height=")", view.height,
                 R"(" href=")", view.png, R"("/>)", overlay);
}

std::string FormatLength(double metres)
{
  const double unit = std::pow(10, std::floor(std::log10(metres)) - 1);
  const double rounded = std::round(metres / unit) * unit;
  return rounded >= 1000 ? Concatenate(rounded / 1000, " km") : Concatenate(rounded, " m");
}
} // namespace bfast::html
