#pragma once

#include "raster/readers/BlockReader.h"

#include <sys/resource.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <string>

namespace bfast
{
/** Returns how many files a reader may keep open, leaving room for GDAL's own pool of a hundred and for the rest. */
inline std::size_t OpenFileAllowance(const ReadRequest& request)
{
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const auto files = static_cast<long>(std::min<rlim_t>(limit.rlim_cur, 4096));
  return static_cast<std::size_t>(
      std::max(1.0, request.fileShare * static_cast<double>(files - 140 - 2L * request.threads)));
}

/** The pool keeps open files, each in the hands of one thread at a time. When full, it keeps those that it has: files
 * are asked for in cycles, in which dropping the oldest would always drop the next one needed. */
template <class Handle>
class HandlePool
{
public:
  explicit HandlePool(std::size_t capacity) : m_Capacity(capacity) {}

  /** A handle that `use` throws on is closed. */
  template <class Open, class Use>
  void With(const std::string& name, const Open& open, const Use& use)
  {
    std::unique_lock lock(m_Mutex);
    auto idle = m_Idle.extract(name);
    lock.unlock();
    Handle handle = idle ? std::move(idle.mapped()) : open();
    use(*handle);
    lock.lock();
    if (m_Idle.size() < m_Capacity)
      m_Idle.emplace(name, std::move(handle));
    lock.unlock();
  }

private:
  std::size_t m_Capacity;
  std::mutex m_Mutex;
  std::multimap<std::string, Handle> m_Idle;
};
} // namespace bfast
