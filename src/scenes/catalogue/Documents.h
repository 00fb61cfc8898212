#pragma once

#include <cpl_json.h>
#include <cpl_minixml.h>

#include <string>
#include <vector>

// These read the metadata files of products. All throw Error, naming the file.

namespace bfast::scenes
{
/** Returns the http(s) address in one of GDAL's names, or nothing. */
std::string AddressOf(const std::string& file);

/** Returns the bytes as UTF-8 without a byte-order mark. */
std::string TextOfDocument(const std::string& bytes);

/** Returns a file's text in that form. A file on a server is fetched in one request, as an API's answers have no
 * ranges. */
std::string ReadText(const std::string& file);

CPLJSONObject ParseJson(const std::string& text, const std::string& file);

class XmlFile
{
public:
  explicit XmlFile(const std::string& file);

  /** Returns all elements of that name, at any depth. */
  std::vector<const CPLXMLNode*> Elements(const char* name) const;
  /** Returns the text of the first of them, or nothing. */
  std::string Text(const char* name) const;

private:
  CPLXMLTreeCloser m_Tree;
};

/** The number that a file states under that key. */
double RequireNumber(const std::string& text, const std::string& key, const std::string& file);
} // namespace bfast::scenes
