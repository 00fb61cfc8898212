#include "scenes/catalogue/Documents.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "raster/files/Archives.h"
#include "scenes/catalogue/Login.h"
#include "text/Decoding.h"
#include "text/Text.h"

namespace bfast::scenes
{
namespace
{
std::string ReadBytes(const std::string& file)
{
  if (const std::string address = AddressOf(file); !address.empty())
    return FetchWithLogin({address}).bytes;
  RequireSoundMembers({file});
  const GdalReading reading;
  GByte* bytes = nullptr;
  vsi_l_offset size = 0;
  const bool isRead = VSIIngestFile(nullptr, WithRetries(file).c_str(), &bytes, &size, INT32_MAX) != 0;
  const std::unique_ptr<GByte, void (*)(void*)> owner(bytes, VSIFree);
  reading.Require(isRead, file);
  return {bytes, bytes + size};
}

void Collect(const CPLXMLNode* node, const char* name, std::vector<const CPLXMLNode*>& found)
{
  for (; node != nullptr; node = node->psNext)
  {
    if (node->eType == CXT_Element && EQUAL(node->pszValue, name))
      found.push_back(node);
    Collect(node->psChild, name, found);
  }
}
} // namespace

std::string AddressOf(const std::string& file)
{
  for (const std::string prefix : {"/vsicurl/", AssetPrefix})
    if (file.rfind(prefix, 0) == 0)
      return file.substr(prefix.size());
  return {};
}

std::string TextOfDocument(const std::string& bytes)
{
  // Only where it must be decoded, as that would also change the dashes and quotes in the names of files.
  return !IsUtf8(bytes) ? DecodeText(bytes) : bytes.substr(bytes.rfind("\xEF\xBB\xBF", 0) == 0 ? 3 : 0);
}

std::string ReadText(const std::string& file)
{
  return TextOfDocument(ReadBytes(file));
}

CPLJSONObject ParseJson(const std::string& text, const std::string& file)
{
  const GdalReading reading;
  CPLJSONDocument document;
  reading.Require(document.LoadMemory(text), ShowPath(file));
  return document.GetRoot();
}

XmlFile::XmlFile(const std::string& file) : m_Tree(nullptr)
{
  const std::string text = ReadText(file);
  const GdalReading reading;
  m_Tree.reset(CPLParseXMLString(text.c_str()));
  reading.Require(m_Tree != nullptr, ShowPath(file));
}

std::vector<const CPLXMLNode*> XmlFile::Elements(const char* name) const
{
  std::vector<const CPLXMLNode*> found;
  Collect(m_Tree.get(), name, found);
  return found;
}

std::string XmlFile::Text(const char* name) const
{
  const std::vector<const CPLXMLNode*> found = Elements(name);
  return found.empty() ? "" : CPLGetXMLValue(found[0], nullptr, "");
}

double RequireNumber(const std::string& text, const std::string& key, const std::string& file)
{
  const std::optional<double> number = ParseNumber(Trim(text));
  if (!number)
    Fail(ShowPath(file), " gives no number for ", key, '.');
  return *number;
}
} // namespace bfast::scenes
