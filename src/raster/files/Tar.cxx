#include "raster/files/Tar.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "raster/files/VirtualFile.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <mutex>
#include <numeric>
#include <utility>

namespace bfast
{
namespace
{
constexpr std::uint64_t TarBlock = 512;

/** This says where a member's bytes lie in the archive, once that is inflated. */
struct TarSpan
{
  std::string stream;
  std::uint64_t offset, size;
};

std::string NormalPath(const std::string& path)
{
  return std::filesystem::path(path).lexically_normal().string();
}

/** Reads digits after any spaces, and gives 0 where there are none. */
std::uint64_t NumberIn(std::string_view text, int base)
{
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ')));
  std::uint64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number, base);
  return number;
}

/** A header is the block before each member. */
struct TarHeader
{
  std::string Text(std::size_t place, std::size_t room) const
  {
    const std::string field = bytes.substr(place, room);
    return field.substr(0, field.find('\0'));
  }

  /** The sum is of all bytes, with spaces in place of its own. Old writers took them as signed. */
  bool MatchesSum() const
  {
    const std::string blanked = std::string(bytes).replace(148, 8, 8, ' ');
    const auto sumAs = [&](auto zero)
    {
      const auto add = [](std::uint64_t sum, char byte) { return sum + static_cast<decltype(zero)>(byte); };
      return std::accumulate(blanked.begin(), blanked.end(), std::uint64_t{0}, add);
    };
    const std::uint64_t stated = NumberIn(Text(148, 8), 8);
    return stated == sumAs(std::uint8_t{}) || stated == sumAs(std::int8_t{});
  }

  /** GNU's form has other things where POSIX has the start of a long path. */
  std::string Path() const { return (Text(257, 8) == "ustar" ? Text(345, 155) + '/' : "") + Text(0, 100); }
  /** A size of 8 GB or more is binary. */
  std::uint64_t Size() const
  {
    return (bytes[124] & 0x80) != 0 ? BigEndian(bytes.substr(128, 8)) : NumberIn(Text(124, 12), 8);
  }
  char Type() const { return bytes[156]; }

  std::string bytes;
};

/** Each record of an extended header is "LENGTH key=value\n". */
void AddPaxRecords(std::string_view records, Metadata& items)
{
  for (std::uint64_t length = 0; !records.empty(); records.remove_prefix(length))
  {
    length = NumberIn(records, 10);
    const std::size_t space = records.find(' ');
    const std::size_t sign = records.find('=');
    if (length > records.size() || space >= sign || sign >= length - std::min<std::uint64_t>(1, length))
      return;
    items[std::string(records.substr(space + 1, sign - space - 1))] = records.substr(sign + 1, length - sign - 2);
  }
}

/** A whole tar ends in two blocks of zeros, and in as many more as fill its last record. Any further zeros are those of
 * a download that has stopped, and anything else follows a hole. */
bool EndsAt(VirtualFile& tar, std::uint64_t offset)
{
  constexpr std::uint64_t UsualRecord = 20 * TarBlock, LargestRecord = 2048 * TarBlock;
  const std::string rest = tar.Bytes(offset, 2 * LargestRecord);
  const std::uint64_t length = offset + rest.size();
  std::uint64_t record = LargestRecord;
  while (length % record != 0)
    record /= 2;
  return record >= TarBlock && rest.size() < 2 * TarBlock + std::max(UsualRecord, record) &&
         rest.find_first_not_of('\0') == std::string::npos;
}

std::optional<std::map<std::string, TarSpan>> ReadTarMembers(const std::string& stream)
{
  GdalFile tar(stream);
  std::map<std::string, TarSpan> members;
  // Members of their own give the next one a longer path or size than its header holds.
  Metadata extended;
  for (std::uint64_t offset = 0;;)
  {
    const TarHeader header{tar.Bytes(offset, TarBlock)};
    if (header.bytes == std::string(TarBlock, 0))
      return EndsAt(tar, offset) ? std::optional(members) : std::nullopt;
    if (header.bytes.size() < TarBlock || !header.MatchesSum())
      return std::nullopt;
    const char type = header.Type();
    const std::uint64_t size = extended.count("size") != 0 ? NumberIn(extended["size"], 10) : header.Size();
    offset += TarBlock;
    if (type == 'x' || type == 'L' || type == 'K')
    {
      constexpr std::uint64_t LongestExtension = 1 << 20;
      const std::string text = tar.Bytes(offset, std::min(size, LongestExtension));
      if (type == 'x')
        AddPaxRecords(text, extended);
      else
        extended[type == 'L' ? "path" : "linkpath"] = text.substr(0, text.find('\0'));
    }
    else
    {
      const Metadata items = std::exchange(extended, {});
      const auto pathOf = [&](const char* key, const std::string& fallback)
      { return NormalPath("./" + (items.count(key) != 0 ? items.at(key) : fallback)); };
      const auto linked = type == '1' ? members.find(pathOf("linkpath", header.Text(157, 100))) : members.end();
      if (type == '0' || type == '\0' || linked != members.end())
        members[pathOf("path", header.Path())] =
            linked != members.end() ? linked->second : TarSpan{stream, offset, size};
    }
    constexpr std::uint64_t LargestTar = std::uint64_t{1} << 50;
    if (size > LargestTar)
      return std::nullopt;
    offset += (size + TarBlock - 1) / TarBlock * TarBlock;
  }
}

class TarMember final : public VirtualFile
{
public:
  explicit TarMember(const TarSpan& span) : m_Archive(span.stream), m_Span(span) {}

  std::uint64_t Size() override { return m_Span.size; }

  std::size_t Read(std::uint64_t offset, std::size_t count, void* target) override
  {
    if (offset >= m_Span.size)
      return 0;
    return m_Archive.Read(m_Span.offset + offset, std::min<std::uint64_t>(count, m_Span.size - offset), target);
  }

private:
  GdalFile m_Archive;
  TarSpan m_Span;
};

/** This is the file system of all members that have been listed. */
class ListedMembers
{
public:
  ListedMembers()
  {
    m_System.open = [this](const std::string& name)
    {
      const std::optional<TarSpan> span = Find(name);
      return span ? std::make_shared<TarMember>(*span) : nullptr;
    };
    m_System.stat = [this](const std::string& name, VSIStatBufL& status)
    {
      const std::optional<TarSpan> span = Find(name);
      status = {};
      status.st_mode = S_IFREG;
      status.st_size = span ? span->size : 0;
      return span.has_value();
    };
    m_System.Install(TarPrefix);
  }

  void Add(const std::string& name, const TarSpan& span)
  {
    const std::lock_guard lock(m_Mutex);
    m_Spans[NormalPath(name)] = span;
  }

private:
  std::optional<TarSpan> Find(const std::string& name)
  {
    const std::lock_guard lock(m_Mutex);
    const auto found = m_Spans.find(NormalPath(WithoutRetries(name)));
    return found != m_Spans.end() ? std::optional(found->second) : std::nullopt;
  }

  FileSystem m_System;
  std::mutex m_Mutex;
  std::map<std::string, TarSpan> m_Spans;
};
} // namespace

std::optional<std::vector<std::string>> ListTar(const std::string& archive)
{
  // GDAL reports it here if a gzip file does not match its checksum.
  const GdalReading reading;
  // Its name is no guide, as some browsers inflate what they download.
  const bool isGzipped = GdalFile(archive).Bytes(0, 2) == "\x1F\x8B";
  const auto members = ReadTarMembers(isGzipped ? "/vsigzip/" + archive : archive);
  if (!members || reading.Any())
    return std::nullopt;
  static ListedMembers listed;
  std::vector<std::string> paths;
  for (const auto& [path, span] : *members)
  {
    listed.Add(Concatenate(archive, '/', path), span);
    paths.push_back(path);
  }
  return paths;
}
} // namespace bfast
