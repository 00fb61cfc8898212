#pragma once

#include "bfast/Stack.h"

#include <optional>
#include <string>

// GDAL retries few of a server's faults, and some drivers take the rest for missing data: ENVI reads zeros, and Zarr
// an empty chunk. So remote files are opened through a file system of our own, which wraps GDAL's, retries every
// fault, and lets none pass unseen.

namespace bfast
{
/** The assets of catalogues have a file system with this prefix, which does its own retrying. */
inline constexpr const char* AssetPrefix = "/vsiasset/";
bool IsAsset(const std::string& name);

/** Whether it begins with http:// or https://. */
bool IsWebAddress(const std::string& name);

/** Returns an http(s) address as GDAL takes it; any other name as it is. */
std::string ToGdalName(const std::string& name);

/** A VRT's own text may stand for its name. */
bool IsVrtText(const std::string& name);

bool IsRemote(const std::string& name);

/** Returns a remote name up to its query, such as a signature; any other as it is. */
std::string WithoutQuery(const std::string& name);

/** Returns a name with and without our file system in it. Only remote names change. */
std::string WithRetries(const std::string& name);
std::string WithoutRetries(std::string text);

/** Returns the address that holds a remote file which has been opened, with the version that it had then. */
Metadata RemoteVersionOf(const std::string& file);
/** Returns the version that such an address has now; empty if it is gone. Throws Error if the server fails to say. */
std::string AskServerForVersion(const std::string& name);

/** This sees the faults that outlast their retries while it lives. Some drivers read on threads of their own. */
class ServerWatch
{
public:
  ServerWatch();
  ServerWatch(const ServerWatch&) = delete;
  ServerWatch& operator=(const ServerWatch&) = delete;
  ~ServerWatch();

  std::optional<std::string> Fault() const;

  /** A fault that is reported so reaches only the watches of this thread, and the others can go on. */
  static void ReportOnThisThread(const std::string& fault);
  static bool HasFaultOnThisThread();

private:
  ServerWatch* m_Outer;
  std::optional<std::string> m_OwnFault;
  long m_EarlierFaults;
};

/** Returns a sentence with the server's answer for a remote name that does not open, or nothing. */
std::string AskServerWhy(const std::string& name);

std::string DescribeServerFault(const std::string& name, const std::string& reason);
} // namespace bfast
