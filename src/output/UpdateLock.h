#pragma once

#include <functional>
#include <memory>
#include <string>

namespace bfast
{
/** This keeps other processes from updating a file in place, and ends with the process however that does. The lock is
 * on the file itself, so it leaves nothing behind, and it holds up no reader. */
class UpdateLock
{
public:
  /** Waits for the lock, and first calls `waiting` if it has to. Returns null where the file cannot be locked. A lock
   * that this process holds already is shared, as waiting for that would never end. */
  static std::shared_ptr<UpdateLock> Take(const std::string& path, const std::function<void()>& waiting);

  explicit UpdateLock(const std::string& path);
  UpdateLock(const UpdateLock&) = delete;
  UpdateLock& operator=(const UpdateLock&) = delete;
  ~UpdateLock();

private:
  bool IsAt(const std::string& path) const;
  bool Acquire(bool waits) const;

  int m_File;
};
} // namespace bfast
