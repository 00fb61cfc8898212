#include "raster/Network.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"

#include <cpl_vsi_error.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstring>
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
thread_local const ServerWatch* currentWatch = nullptr;

/** Returns where the prefix of one of GDAL's network file systems begins, which may be inside a longer name. */
std::size_t FindNetworkPrefix(const std::string& name)
{
  std::size_t first = std::string::npos;
  for (const char* prefix :
       {"/vsicurl/", "/vsicurl?", "/vsis3/", "/vsigs/", "/vsiaz/", "/vsiadls/", "/vsioss/", "/vsiswift/"})
    first = std::min(first, name.find(prefix));
  return first;
}

void RecordFault(const std::string& name, const std::string& reason)
{
  const std::lock_guard lock(lastFaultMutex);
  lastFault = DescribeServerFault(name, reason);
  ++serverFaults;
}

/** Repeats a request, which gives the reason of its failure or nothing, as GDAL's options for retrying say. */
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

/** GDAL hands over names without the prefix and its slash. */
std::string InnerName(const char* name)
{
  return std::string("/") + name;
}

int StatRemote(void* /*data*/, const char* given, VSIStatBufL* status, int /*flags*/)
{
  const std::string name = InnerName(given);
  // Between a fault and its retry, another thread would find the file absent.
  static std::array<std::mutex, 64> mutexes;
  const std::lock_guard lock(mutexes.at(std::hash<std::string>()(name) % mutexes.size()));
  int result = -1;
  Persist(name,
          [&]
          {
            VSIErrorReset();
            // Asked for the size at once, GDAL gives no reason for a failure. The second answer is from its cache.
            result = VSIStatExL(name.c_str(), status, VSI_STAT_EXISTS_FLAG | VSI_STAT_SET_ERROR_FLAG);
            result = result == 0 ? VSIStatL(name.c_str(), status) : result;
            return result == 0 || IsAbsent(name) ? "" : std::string(VSIGetLastErrorMsg());
          });
  return result;
}

struct RemoteFile
{
  std::size_t Read(void* target, std::size_t bytes)
  {
    const auto available = static_cast<std::size_t>(std::min<vsi_l_offset>(bytes, size - std::min(size, position)));
    const auto request = [&]
    {
      if (!handle)
        handle.reset(VSIFOpenL(name.c_str(), "rb"));
      if (handle && VSIFSeekL(handle.get(), position, SEEK_SET) == 0 &&
          VSIFReadL(target, 1, available, handle.get()) == available)
        return std::string();
      handle.reset();
      return Concatenate("the HTTP request for ", available, " bytes from byte ", position, " was refused or cut off");
    };
    hasFailed = hasFailed || (available > 0 && !Persist(name, request));
    // The thread that reads for the netCDF library would leave it waiting for ever. The watch still sees the fault.
    const bool needsBytes = hasFailed && currentWatch == nullptr;
    if (needsBytes)
      std::fill_n(static_cast<char*>(target), available, 0);
    const std::size_t delivered = hasFailed && !needsBytes ? 0 : available;
    position += delivered;
    isAtEnd = delivered < bytes;
    return delivered;
  }

  std::string name;
  vsi_l_offset size = 0;
  vsi_l_offset position = 0;
  bool isAtEnd = false;
  bool hasFailed = false;
  std::unique_ptr<VSILFILE, int (*)(VSILFILE*)> handle{nullptr, VSIFCloseL};
};

RemoteFile& AsFile(void* file)
{
  return *static_cast<RemoteFile*>(file);
}

void InstallFileSystem()
{
  VSIFilesystemPluginCallbacksStruct* system = VSIAllocFilesystemPluginCallbacksStruct();
  system->stat = StatRemote;
  system->read_dir = [](void* /*data*/, const char* name, int most)
  { return VSIReadDirEx(InnerName(name).c_str(), most); };
  system->open = [](void* /*data*/, const char* name, const char* access) -> void*
  {
    VSIStatBufL status{};
    if (std::strpbrk(access, "wa+") != nullptr || StatRemote(nullptr, name, &status, 0) != 0 ||
        VSI_ISDIR(status.st_mode))
      return nullptr;
    return new RemoteFile{InnerName(name), static_cast<vsi_l_offset>(status.st_size)};
  };
  system->read = [](void* file, void* target, std::size_t size, std::size_t count)
  { return size == 0 ? 0 : AsFile(file).Read(target, size * count) / size; };
  system->seek = [](void* handle, vsi_l_offset offset, int from)
  {
    RemoteFile& file = AsFile(handle);
    file.position = offset + (from == SEEK_CUR ? file.position : from == SEEK_END ? file.size : 0);
    file.isAtEnd = false;
    return 0;
  };
  system->tell = [](void* file) { return AsFile(file).position; };
  system->eof = [](void* file) { return AsFile(file).isAtEnd ? 1 : 0; };
  system->close = [](void* file)
  {
    delete &AsFile(file);
    return 0;
  };
  VSIInstallPluginHandler("/vsiretry/", system);
  VSIFreeFilesystemPluginCallbacksStruct(system);
}
} // namespace

std::string ToGdalName(const std::string& name)
{
  return STARTS_WITH_CI(name.c_str(), "http://") || STARTS_WITH_CI(name.c_str(), "https://") ? "/vsicurl/" + name
                                                                                             : name;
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
  if (!IsRemote(name))
    return name;
  static std::once_flag installed;
  std::call_once(installed, InstallFileSystem);
  std::string wrapped = WithoutRetries(name);
  return wrapped.insert(FindNetworkPrefix(wrapped), RetryPrefix);
}

std::string WithoutRetries(std::string text)
{
  for (std::size_t at = text.find(RetryPrefix); at != std::string::npos; at = text.find(RetryPrefix, at))
    text.erase(at, RetryPrefix.size());
  return text;
}

ServerWatch::ServerWatch() : m_Outer(std::exchange(currentWatch, this)), m_EarlierFaults(serverFaults) {}

ServerWatch::~ServerWatch()
{
  currentWatch = m_Outer;
}

std::optional<std::string> ServerWatch::Fault() const
{
  if (serverFaults == m_EarlierFaults)
    return std::nullopt;
  const std::lock_guard lock(lastFaultMutex);
  return lastFault;
}

std::string AskServerWhy(const std::string& name)
{
  if (FindNetworkPrefix(name) != 0)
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
