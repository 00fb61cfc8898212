#include "mpi/Ranks.h"

#include "bfast/Error.h"

#include <mpi.h>

#include <atomic>
#include <future>
#include <numeric>
#include <thread>

// MPI's default error handler ends the job on any failed call, so no status is checked here.

namespace bfast
{
namespace
{
constexpr int NoJob = -1;
constexpr int Tag = 0;
constexpr std::chrono::milliseconds PollingPause(1);

/** MPI's own waiting spins, on a core that is needed for computing. */
void WaitIdly(MPI_Request& request)
{
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;)
    std::this_thread::sleep_for(PollingPause);
}
} // namespace

Ranks::Ranks()
{
  int support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &support);
  if (support < MPI_THREAD_FUNNELED)
    Fail("This MPI library does not allow threads in a rank.");
  MPI_Comm_rank(MPI_COMM_WORLD, &m_Rank);
  MPI_Comm_size(MPI_COMM_WORLD, &m_Count);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, m_Rank, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &m_LocalRank);
  MPI_Comm_size(machine, &m_LocalCount);
  MPI_Comm_free(&machine);
}

bool Ranks::AgreesWithFirst(const std::string& text)
{
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, 0, MPI_COMM_WORLD);
  std::string first = text;
  first.resize(length);
  MPI_Bcast(first.data(), length, MPI_CHAR, 0, MPI_COMM_WORLD);
  return first == text;
}

void Ranks::Share(const std::vector<int>& jobs, const std::function<void(int)>& work,
                  const std::function<void(int)>& progress) const
{
  if (IsFirst())
    return Dispatch(jobs, work, progress);
  // Asking for a job reports the one before as done.
  for (int job = NoJob;;)
  {
    MPI_Send(&job, 1, MPI_INT, 0, Tag, MPI_COMM_WORLD);
    MPI_Recv(&job, 1, MPI_INT, 0, Tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (job == NoJob)
      return;
    work(job);
  }
}

/** The first rank computes too, on another thread, so that no one waits for it to finish a job. */
void Ranks::Dispatch(const std::vector<int>& jobs, const std::function<void(int)>& work,
                     const std::function<void(int)>& progress) const
{
  std::atomic<std::size_t> next = 0;
  std::atomic<int> done = 0;
  const auto take = [&]
  {
    const std::size_t index = next++;
    return index < jobs.size() ? jobs[index] : NoJob;
  };
  std::future<void> own = std::async(std::launch::async,
                                     [&]
                                     {
                                       for (int job = take(); job != NoJob; job = take(), ++done)
                                         work(job);
                                     });
  for (int working = m_Count - 1; working > 0 || own.valid(); progress(done))
  {
    int asked = 0;
    MPI_Status request;
    MPI_Iprobe(MPI_ANY_SOURCE, Tag, MPI_COMM_WORLD, &asked, &request);
    if (asked != 0)
    {
      int job = NoJob;
      MPI_Recv(&job, 1, MPI_INT, request.MPI_SOURCE, Tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      done += job != NoJob ? 1 : 0;
      job = take();
      working -= job == NoJob ? 1 : 0;
      MPI_Send(&job, 1, MPI_INT, request.MPI_SOURCE, Tag, MPI_COMM_WORLD);
    }
    else if (!own.valid())
      std::this_thread::sleep_for(PollingPause);
    else if (own.wait_for(PollingPause) == std::future_status::ready)
      own.get();
  }
}

void Ranks::Sum(std::int64_t* values, int count)
{
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD, &request);
  WaitIdly(request);
}

std::vector<float> Ranks::Gather(const std::vector<float>& values) const
{
  const int ownCount = static_cast<int>(values.size());
  std::vector<int> counts(m_Count);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallgather(&ownCount, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD, &request);
  WaitIdly(request);
  std::vector<int> starts(m_Count + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<float> joined(starts.back());
  MPI_Allgatherv(values.data(), ownCount, MPI_FLOAT, joined.data(), counts.data(), starts.data(), MPI_FLOAT,
                 MPI_COMM_WORLD);
  return joined;
}

void Ranks::Finish()
{
  MPI_Finalize();
}
} // namespace bfast
