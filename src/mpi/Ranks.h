#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace bfast
{
/** This stands for the process among those that mpirun started. Every rank must make the same calls in the same order.
 * A rank that throws leaves without Finish, upon which mpirun ends the others. */
class Ranks
{
public:
  Ranks();

  bool IsFirst() const { return m_Rank == 0; }
  int Rank() const { return m_Rank; }
  int Count() const { return m_Count; }
  /** Counts from 0 among the ranks of this machine. */
  int LocalRank() const { return m_LocalRank; }
  int LocalCount() const { return m_LocalCount; }

  /** Whether the text is the same as the first rank's. */
  static bool AgreesWithFirst(const std::string& text);

  /** Hands out the first rank's `jobs` to whichever rank is free. Returns on the first rank when all are done.
   * `progress` gets the number done, on the first rank. */
  void Share(const std::vector<int>& jobs, const std::function<void(int)>& work,
             const std::function<void(int)>& progress) const;

  /** Replaces the values on every rank with their sums over all ranks. */
  static void Sum(std::int64_t* values, int count);

  /** Returns the values of all ranks, joined, on every rank. */
  std::vector<float> Gather(const std::vector<float>& values) const;

  static void Finish();

private:
  void Dispatch(const std::vector<int>& jobs, const std::function<void(int)>& work,
                const std::function<void(int)>& progress) const;

  int m_Rank = 0;
  int m_Count = 1;
  int m_LocalRank = 0;
  int m_LocalCount = 1;
};
} // namespace bfast
