#include "output/UpdateLock.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <limits>
#include <list>
#include <mutex>

namespace bfast
{
std::shared_ptr<UpdateLock> UpdateLock::Take(const std::string& path, const std::function<void()>& waiting)
{
  static std::mutex mutex;
  static std::list<std::weak_ptr<UpdateLock>> held;
  std::unique_lock guard(mutex);
  held.remove_if([](const std::weak_ptr<UpdateLock>& lock) { return lock.expired(); });
  for (const std::weak_ptr<UpdateLock>& other : held)
    if (std::shared_ptr<UpdateLock> lock = other.lock(); lock && lock->IsAt(path))
      return lock;
  guard.unlock();

  std::shared_ptr<UpdateLock> lock;
  // The update that was waited for has put another file in the place of the one that is now locked.
  while (!lock || !lock->IsAt(path))
  {
    lock = std::make_shared<UpdateLock>(path);
    if (lock->Acquire(false))
      continue;
    if (errno != EAGAIN && errno != EACCES)
      return nullptr;
    waiting();
    if (!lock->Acquire(true))
      return nullptr;
  }
  guard.lock();
  held.push_back(lock);
  return lock;
}

UpdateLock::UpdateLock(const std::string& path) : m_File(open(path.c_str(), O_RDWR | O_CLOEXEC)) {}

UpdateLock::~UpdateLock()
{
  if (m_File >= 0)
    close(m_File);
}

bool UpdateLock::IsAt(const std::string& path) const
{
  struct stat own = {};
  struct stat there = {};
  return fstat(m_File, &own) == 0 && stat(path.c_str(), &there) == 0 && own.st_dev == there.st_dev &&
         own.st_ino == there.st_ino;
}

/** This kind of lock outlasts the closing of the file's other handles, and a script's flock on the file does not get in
 * its way. Its byte lies past the end, as some file systems bar the reading of locked bytes. */
bool UpdateLock::Acquire(bool waits) const
{
  struct flock range = {};
  range.l_type = F_WRLCK;
  range.l_start = std::numeric_limits<off_t>::max() / 2;
  range.l_len = 1;
  while (fcntl(m_File, waits ? F_OFD_SETLKW : F_OFD_SETLK, &range) != 0)
    if (errno != EINTR)
      return false;
  return true;
}
} // namespace bfast
