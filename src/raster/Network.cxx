#include "raster/Network.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "raster/files/VirtualFile.h"

#include <cpl_vsi_error.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <functional>
#include <mutex>
#include <utility>

namespace bfast
{
namespace
{
constexpr std::string_view RetryPrefix = "/vsiretry";

std::atomic<long> serverFaults = 0;
std::mutex lastFaultMutex;
std::string lastFault;
thread_local ServerWatch* currentWatch = nullptr;

/** These are the versions of the files whose bytes GDAL's cache may hold. That of an absent file is empty. */
std::mutex versionMutex;
Metadata cachedVersions;

/** Returns where the prefix of one of GDAL's network file systems begins, which may be inside a longer name. */
std::size_t FindNetworkPrefix(const std::string& name)
{
  std::size_t first = std::string::npos;
  for (const char* prefix :
       {"/vsicurl/", "/vsicurl?", "/vsis3/", "/vsigs/", "/vsiaz/", "/vsiadls/", "/vsioss/", "/vsiswift/", AssetPrefix})
    first = std::min(first, name.find(prefix));
  return first;
}

void RecordFault(const std::string& name, const std::string& reason)
{
  const std::lock_guard lock(lastFaultMutex);
  lastFault = DescribeServerFault(name, reason);
  ++serverFaults;
}

/** Repeats a request, which gives the reason of its failure or nothing, as GDAL's options for retrying say. A fault
 * that outlasts them is reported to every ServerWatch, and gives false. */
bool Persist(const std::string& name, const std::function<std::string()>& request)
{
  // A driver that has not noticed a fault would wait through the retries of each further block.
  for (int retry = 0; currentWatch == nullptr || !currentWatch->Fault(); ++retry)
  {
    const GdalReading reading;
    const std::string reason = request();
    if (reason.empty())
      return true;
    // GDAL would remember the file as absent, or the half of an answer.
    VSICurlPartialClearCache(name.c_str());
    if (!reading.LastRetry().empty() || retry >= std::atoi(CPLGetConfigOption("GDAL_HTTP_MAX_RETRY", "0")))
    {
      RecordFault(name, !reading.LastRetry().empty() ? reading.LastRetry() : reading.Any() ? reading.First() : reason);
      return false;
    }
    CPLSleep(std::ldexp(CPLAtof(CPLGetConfigOption("GDAL_HTTP_RETRY_DELAY", "0")), retry));
  }
  return false;
}

/** Whether the server, after a failed look at a file, says that there is none. */
bool IsAbsent(const std::string& name)
{
  const std::string_view message = VSIGetLastErrorMsg();
  const std::string_view lead = "HTTP response code: ";
  const int code = message.rfind(lead, 0) == 0 ? std::atoi(message.data() + lead.size()) : 0;
  if (message.empty() || code == 404 || code == 410 || VSIGetLastErrorNo() == VSIE_AWSObjectNotFound)
    return true;
  // Some stores deny what they do not have. But a Zarr chunk that is denied must not pass for an empty one.
  const bool denied = code == 400 || code == 401 || code == 403 || VSIGetLastErrorNo() != VSIE_HttpError;
  return denied && name.find_first_not_of("0123456789.", name.rfind('/') + 1) != std::string::npos;
}

std::optional<std::string> CachedVersionOf(const std::string& name)
{
  const std::lock_guard lock(versionMutex);
  const auto known = cachedVersions.find(name);
  return known != cachedVersions.end() ? std::optional(known->second) : std::nullopt;
}

/** Returns whether the file exists. With a place for its version, it asks the server even if GDAL has asked before. */
bool LookAtRemote(const std::string& name, VSIStatBufL& status, std::string* version)
{
  bool exists = false;
  const auto request = [&]
  {
    VSIErrorReset();
    // The answers after the first come from GDAL's cache.
    const CPLStringList headers(version != nullptr ? VSIGetFileMetadata(name.c_str(), "HEADERS", nullptr) : nullptr);
    // Asked for the size at once, GDAL gives no reason for a failure.
    exists = VSIStatExL(name.c_str(), &status, VSI_STAT_EXISTS_FLAG | VSI_STAT_SET_ERROR_FLAG) == 0 &&
             VSIStatL(name.c_str(), &status) == 0;
    if (exists && version != nullptr)
      *version = Concatenate(status.st_size, ' ',
                             headers.FetchNameValueDef("ETag", headers.FetchNameValueDef("Last-Modified", "")));
    return exists || IsAbsent(name) ? "" : std::string(VSIGetLastErrorMsg());
  };
  if (Persist(name, request) && version != nullptr)
  {
    const std::lock_guard lock(versionMutex);
    cachedVersions[name] = *version;
  }
  return exists;
}

bool StatRemote(const std::string& name, VSIStatBufL& status)
{
  // Between a fault and its retry, another thread would find the file absent.
  static std::array<std::mutex, 64> mutexes;
  const std::lock_guard lock(mutexes.at(std::hash<std::string>()(name) % mutexes.size()));
  std::string version;
  return LookAtRemote(name, status, CachedVersionOf(name) ? nullptr : &version);
}

class RemoteFile final : public VirtualFile
{
public:
  RemoteFile(std::string name, std::uint64_t size) : m_Name(std::move(name)), m_Size(size) {}

  std::uint64_t Size() override { return m_Size; }

  std::size_t Read(std::uint64_t offset, std::size_t count, void* target) override
  {
    const auto available = static_cast<std::size_t>(std::min<std::uint64_t>(count, m_Size - std::min(m_Size, offset)));
    const auto request = [&]
    {
      if (!m_Inner)
        m_Inner.emplace(VSIFOpenL(m_Name.c_str(), "rb"));
      if (m_Inner->Read(offset, available, target) == available)
        return std::string();
      m_Inner.reset();
      return Concatenate("the HTTP request for ", available, " bytes from byte ", offset, " was refused or cut off");
    };
    m_HasFailed = m_HasFailed || (available > 0 && !Persist(m_Name, request));
    // The thread that reads for the netCDF library would leave it waiting for ever. The watch still sees the fault.
    const bool needsBytes = m_HasFailed && currentWatch == nullptr;
    if (needsBytes)
      std::fill_n(static_cast<char*>(target), available, 0);
    return m_HasFailed && !needsBytes ? 0 : available;
  }

private:
  std::string m_Name;
  std::uint64_t m_Size;
  bool m_HasFailed = false;
  std::optional<GdalFile> m_Inner;
};

void InstallRetries()
{
  // GDAL takes the slash that begins the inner name for a part of the prefix.
  static FileSystem system;
  system.stat = [](const std::string& name, VSIStatBufL& status) { return StatRemote('/' + name, status); };
  system.list = [](const std::string& name, int most) { return VSIReadDirEx(('/' + name).c_str(), most); };
  system.open = [](const std::string& name)
  {
    VSIStatBufL status{};
    const bool isFile = StatRemote('/' + name, status) && !VSI_ISDIR(status.st_mode);
    return isFile ? std::make_shared<RemoteFile>('/' + name, status.st_size) : nullptr;
  };
  system.Install("/vsiretry/");
}
} // namespace

bool IsWebAddress(const std::string& name)
{
  return STARTS_WITH_CI(name.c_str(), "http://") || STARTS_WITH_CI(name.c_str(), "https://");
}

std::string ToGdalName(const std::string& name)
{
  return IsWebAddress(name) ? "/vsicurl/" + name : name;
}

bool IsAsset(const std::string& name)
{
  return name.rfind(AssetPrefix, 0) == 0;
}

bool IsVrtText(const std::string& name)
{
  return name.find("<VRTDataset") != std::string::npos;
}

bool IsRemote(const std::string& name)
{
  return FindNetworkPrefix(name) != std::string::npos && !IsVrtText(name);
}

std::string WithoutQuery(const std::string& name)
{
  return IsRemote(name) ? name.substr(0, name.find('?', name.find("://"))) : name;
}

std::string WithRetries(const std::string& name)
{
  if (!IsRemote(name) || IsAsset(name))
    return name;
  static std::once_flag installed;
  std::call_once(installed, InstallRetries);
  std::string wrapped = WithoutRetries(name);
  return wrapped.insert(FindNetworkPrefix(wrapped), RetryPrefix);
}

std::string WithoutRetries(std::string text)
{
  for (std::size_t at = text.find(RetryPrefix); at != std::string::npos; at = text.find(RetryPrefix, at))
    text.erase(at, RetryPrefix.size());
  return text;
}

Metadata RemoteVersionOf(const std::string& file)
{
  const std::string name = file.substr(FindNetworkPrefix(file));
  // A Zarr cube is a folder, and a member of an archive has the version of that.
  for (std::string part = name + "/.zmetadata"; !part.empty(); part.resize(part.rfind('/')))
    if (const std::optional<std::string> version = CachedVersionOf(part); version && !version->empty())
      return {{part, *version}};
  return {};
}

std::string AskServerForVersion(const std::string& name)
{
  const GdalReading reading;
  const std::optional<std::string> earlier = CachedVersionOf(name);
  VSIStatBufL status{};
  std::string version;
  LookAtRemote(name, status, &version);
  reading.RequireSoundServer(name);
  if (version != earlier)
    VSICurlPartialClearCache(name.c_str());
  return version;
}

ServerWatch::ServerWatch() : m_Outer(std::exchange(currentWatch, this)), m_EarlierFaults(serverFaults) {}

ServerWatch::~ServerWatch()
{
  currentWatch = m_Outer;
}

std::optional<std::string> ServerWatch::Fault() const
{
  if (m_OwnFault || serverFaults == m_EarlierFaults)
    return m_OwnFault;
  const std::lock_guard lock(lastFaultMutex);
  return lastFault;
}

void ServerWatch::ReportOnThisThread(const std::string& fault)
{
  for (ServerWatch* watch = currentWatch; watch != nullptr; watch = watch->m_Outer)
    watch->m_OwnFault = watch->m_OwnFault.value_or(fault);
}

bool ServerWatch::HasFaultOnThisThread()
{
  return currentWatch != nullptr && currentWatch->m_OwnFault;
}

std::string AskServerWhy(const std::string& name)
{
  if (FindNetworkPrefix(name) != 0 || IsAsset(name))
    return {};
  // Only the first look at a file gives the reason.
  VSICurlPartialClearCache(name.c_str());
  VSIErrorReset();
  VSIStatBufL status;
  const bool exists = VSIStatExL(name.c_str(), &status, VSI_STAT_EXISTS_FLAG | VSI_STAT_SET_ERROR_FLAG) == 0;
  return exists || *VSIGetLastErrorMsg() == '\0' ? "" : Concatenate(" The server answers: ", VSIGetLastErrorMsg(), '.');
}

std::string DescribeServerFault(const std::string& name, const std::string& reason)
{
  return Concatenate("The server failed to deliver ", name, ": ", reason,
                     ". Try again later, raise GDAL_HTTP_MAX_RETRY, or download the file.");
}
} // namespace bfast
