#pragma once

#include <cpl_json.h>
#include <cpl_minixml.h>

#include <optional>
#include <string>
#include <vector>

// The metadata files of products. All of these throw Error, naming the file.

namespace bfast::scenes
{
/** Without a byte-order mark. */
std::string ReadText(const std::string& file);

CPLJSONObject ParseJson(const std::string& text, const std::string& file);

class XmlFile
{
public:
  explicit XmlFile(const std::string& file);

  /** All of that name, at any depth. */
  std::vector<const CPLXMLNode*> Elements(const char* name) const;
  /** Of the first of them; empty if there is none. */
  std::string Text(const char* name) const;

private:
  CPLXMLTreeCloser m_Tree;
};

/** The number that a file states under that key. */
double RequireNumber(const std::string& text, const std::string& key, const std::string& file);
} // namespace bfast::scenes
