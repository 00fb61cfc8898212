#include "scenes/catalogue/Http.h"

#include "raster/Gdal.h"
#include "scenes/catalogue/Gate.h"
#include "scenes/catalogue/Instant.h"
#include "text/Address.h"
#include "text/DayNumber.h"
#include "text/Text.h"

#include <cpl_http.h>
#include <cpl_json.h>
#include <cpl_minixml.h>
#include <cpl_time.h>

#include <cmath>

namespace bfast::scenes
{
namespace
{
/** A server that ignores ranges may send a whole file of up to this size. */
constexpr std::uint64_t MostUnaskedBytes = 8 << 20;

/** A session is one of GDAL's named connections, which stay open. It is in the hands of one thread at a time. */
class Session
{
public:
  Session()
  {
    const std::lock_guard lock(Mutex());
    static int count = 0;
    if (Idle().empty())
      Idle().push_back(++count);
    m_Number = Idle().back();
    Idle().pop_back();
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session()
  {
    const std::lock_guard lock(Mutex());
    Idle().push_back(m_Number);
  }

  std::string Name() const { return "bfast" + std::to_string(m_Number); }

private:
  static std::mutex& Mutex()
  {
    static std::mutex mutex;
    return mutex;
  }
  static std::vector<int>& Idle()
  {
    static std::vector<int> numbers;
    return numbers;
  }

  int m_Number;
};

struct Attempt
{
  bool IsTurnedAway() const { return status == 429 || (status == 503 && answer.headers.count("retry-after") != 0); }
  /** A refusal of the request itself would only come again. */
  bool IsWorthRepeating() const { return !isFinal && (status == 0 || status == 408 || status == 429 || status >= 500); }

  Answer answer;
  int status = 0;
  /** This is empty for a sound answer. */
  std::string fault;
  bool isFinal = false;
};

/** A sink takes an answer's bytes from curl. GDAL's own would grow and move its buffer again and again. */
struct Sink
{
  static std::size_t Write(void* bytes, std::size_t size, std::size_t count, void* self)
  {
    Sink& sink = *static_cast<Sink*>(self);
    const std::string_view piece(static_cast<const char*>(bytes), size * count);
    const std::size_t fitting = sink.request.target != nullptr ? piece.copy(sink.request.target + sink.inTarget,
                                                                            sink.request.byteCount - sink.inTarget)
                                                               : 0;
    sink.inTarget += fitting;
    sink.rest += piece.substr(fitting);
    return sink.IsFlooded() ? 0 : count;
  }

  bool IsFlooded() const { return request.byteCount > 0 && rest.size() > request.byteCount + MostUnaskedBytes; }

  const Request& request;
  std::size_t inTarget = 0;
  std::string rest{};
};

/** Headers that are passed to GDAL replace those of its option GDAL_HTTP_HEADERS, so these are added. */
std::string JoinHeaders(const Request& request)
{
  const std::string given = CPLGetConfigOption("GDAL_HTTP_HEADERS", "");
  const CPLStringList usual(CSLTokenizeString2(given.c_str(), given.find('\n') != std::string::npos ? "\r\n" : ",",
                                               CSLT_HONOURSTRINGS | CSLT_STRIPLEADSPACES));
  std::vector<std::string> lines(usual.List(), usual.List() + usual.size());
  for (const auto& [name, value] : request.headers)
    lines.push_back(Printable(Concatenate(name, ": ", value)));
  if (request.byteCount > 0)
    lines.push_back(Concatenate("Range: bytes=", request.firstByte, '-', request.firstByte + request.byteCount - 1));
  return Join(lines, "\r\n") + "\r\n";
}

Attempt AskOnce(const Request& request)
{
  const GdalReading reading;
  CPLStringList options = ToItems({{"MAX_RETRY", "0"}, {"HEADERS", JoinHeaders(request)}});
  if (request.body)
    options.SetNameValue("POSTFIELDS", request.body->c_str());
  // NASA's login leads through redirects that need cookies. Without a file, curl keeps them in memory.
  options.SetNameValue("COOKIEFILE", CPLGetConfigOption("GDAL_HTTP_COOKIEFILE", ""));
  // A session keeps the options of its last request, so only the requests for ranges, which are alike, share them.
  std::optional<Session> session;
  std::optional<CPLConfigOptionSetter> uncompressed;
  if (request.byteCount > 0)
  {
    options.SetNameValue("PERSISTENT", session.emplace().Name().c_str());
    uncompressed.emplace("CPL_CURL_GZIP", "NO", false);
  }
  Sink sink{request};
  const std::unique_ptr<CPLHTTPResult, void (*)(CPLHTTPResult*)> result(
      CPLHTTPFetchEx(request.address.c_str(), options.List(), nullptr, nullptr, Sink::Write, &sink),
      CPLHTTPDestroyResult);
  Attempt attempt;
  if (!result || result->nStatus != 0 || result->pszErrBuf != nullptr)
    attempt.fault = result && result->pszErrBuf != nullptr ? result->pszErrBuf : "no answer";
  if (!result)
    return attempt;
  const bool fillsTarget = request.target == nullptr || (sink.inTarget == request.byteCount && sink.rest.empty());
  if (attempt.fault.empty() && !fillsTarget)
    attempt.fault = "it sent more or fewer bytes than were asked for";
  attempt.answer.bytes = std::move(sink.rest);
  if (!attempt.fault.empty() && sink.inTarget > 0)
    attempt.answer.bytes.insert(0, request.target, sink.inTarget);
  Metadata headers;
  AddItems(result->papszHeaders, headers);
  for (const auto& [name, value] : headers)
    attempt.answer.headers[Lowercase(name)] = value.substr(0, value.find_last_not_of("\r\n ") + 1);
  if (const std::string_view lead = "HTTP error code : "; attempt.fault.rfind(lead, 0) == 0)
    attempt.status = std::atoi(attempt.fault.c_str() + lead.size());
  // Where an answer ends with its connection, only its contents show that it is whole.
  const Answer& answer = attempt.answer;
  if (attempt.fault.empty() &&
      answer.headers.count("content-length") + answer.headers.count("transfer-encoding") == 0 &&
      answer.bytes.rfind('{', 0) == 0 && !CPLJSONDocument().LoadMemory(answer.bytes))
    attempt.fault = "its answer broke off";
  attempt.isFinal = sink.IsFlooded();
  if (attempt.isFinal)
    attempt.fault = "it does not answer requests for a range of bytes";
  return attempt;
}

/** Retry-After holds seconds or a date. Returns 0 if it holds neither. */
double SecondsToWait(const Answer& answer)
{
  const std::string text = ItemOrEmpty(answer.headers, "retry-after");
  Date day;
  int hour = 0, minute = 0, second = 0, zone = 0, weekday = 0;
  if (CPLParseRFC822DateTime(text.c_str(), &day.year, &day.month, &day.day, &hour, &minute, &second, &zone, &weekday) !=
      0)
    return std::max(0.0, SecondsPerDay * DayNumber(day) + 3600 * hour + 60 * minute + second - InstantNow());
  return std::fmax(0, ParseNumber(Trim(text)).value_or(0));
}

/** Finds the reason in the JSON of an API, the XML of a store, or plain text. A web page has none worth showing. */
std::string ReasonIn(const std::string& body)
{
  const GdalErrors quiet;
  if (CPLJSONDocument json; body.rfind('{', 0) == 0 && json.LoadMemory(body))
    for (const char* key : {"description", "detail", "error_description", "message", "errors", "error"})
      if (const CPLJSONObject reason = json.GetRoot()[key]; reason.IsValid())
        return reason.ToString();
  if (body.find('<') > 3)
    return body;
  const CPLXMLTreeCloser xml(CPLParseXMLString(body.c_str()));
  return xml ? CPLGetXMLValue(xml.get(), "=Error.Message", "") : "";
}

/** Some servers repeat the request in their reason. */
std::string WithoutSecretsOf(const Request& request, std::string text)
{
  std::vector<std::string> secrets = request.secrets;
  const std::size_t query = std::min(request.address.find('?'), request.address.size());
  const CPLStringList parameters(CSLTokenizeString2(request.address.c_str() + query, "?&", 0));
  for (int i = 0; i < parameters.size(); ++i)
  {
    const std::string parameter = parameters[i];
    const std::string name = parameter.substr(0, parameter.find('='));
    constexpr std::size_t ShortestSecret = 8;
    if (parameter.size() > name.size() + ShortestSecret && name != "collections" && name != "datetime" &&
        name != "bbox")
      secrets.insert(secrets.end(), {parameter.substr(name.size() + 1), ParameterOf(request.address, name)});
  }
  for (const std::string& secret : secrets)
    for (std::size_t at = 0; !secret.empty() && (at = text.find(secret, at)) != std::string::npos; at += 3)
      text.replace(at, secret.size(), "***");
  return HideSecrets(text);
}

/** Returns when the signature in an address of Azure, Amazon or Google runs out, if it has one. */
std::optional<double> ExpiryOf(const std::string& address)
{
  for (const std::string store : {"X-Amz-", "X-Goog-"})
    if (const std::optional<double> signedAt = ReadInstant(ParameterOf(address, store + "Date")))
      return *signedAt + ParseNumber(ParameterOf(address, store + "Expires")).value_or(0);
  const std::string azure = ParameterOf(address, "se");
  return !azure.empty() ? ReadInstant(azure.size() == 10 ? azure + "T00:00:00" : azure)
                        : ParseNumber(ParameterOf(address, "Expires"));
}

[[noreturn]] void ReportFailure(const Request& request, const Attempt& attempt)
{
  constexpr std::size_t LongestReason = 300;
  std::string reason = attempt.fault;
  if (attempt.status != 0)
  {
    const std::string words = WithoutSecretsOf(request, ReasonIn(attempt.answer.bytes)).substr(0, LongestReason);
    reason = Concatenate("HTTP ", attempt.status, words.empty() ? "" : " (" + Printable(words) + ')');
  }
  const std::string shown = HideSecrets(request.address.substr(0, request.address.find('?')));
  if (attempt.IsWorthRepeating())
    throw HttpError(attempt.status, DescribeServerFault(shown, reason));
  std::string message = Concatenate("The server failed to deliver ", shown, ": ", reason, '.');
  if (const std::optional<double> expiry = ExpiryOf(request.address);
      expiry && *expiry > 0 && *expiry < InstantNow() && attempt.status != 404)
    message += Concatenate(" Its signature expired at ", FormatInstant(*expiry),
                           ". Sign the addresses again, or let the key catalogue find and sign them.");
  throw HttpError(attempt.status, message);
}
} // namespace

Answer Fetch(const Request& request)
{
  // A busy server is not a failing one, so it gets more patience. Beyond the longest wait, the run is better stopped.
  constexpr int MostRefusals = 8;
  constexpr double LongestWait = 600;
  // GDAL gives up on a file that it is opening if an error is left over, even that of an attempt which was repeated.
  const CPLErrorStateBackuper earlierError;
  const GdalReading options;
  const int mostRetries = std::atoi(CPLGetConfigOption("GDAL_HTTP_MAX_RETRY", "0"));
  const double firstDelay = CPLAtof(CPLGetConfigOption("GDAL_HTTP_RETRY_DELAY", "0"));
  Gate& gate = Gate::To(request.address);
  for (int retry = 0;; ++retry)
  {
    gate.Enter();
    Attempt attempt = AskOnce(request);
    const double wait = attempt.status != 0 && attempt.IsWorthRepeating() ? SecondsToWait(attempt.answer) : 0;
    gate.Close(wait <= LongestWait ? wait : 0);
    gate.Leave(attempt.IsTurnedAway());
    if (attempt.fault.empty())
      return std::move(attempt.answer);
    if (wait > LongestWait)
      attempt.answer.bytes = Concatenate("it asks to wait for ", std::ceil(wait / 60), " minutes");
    if (!attempt.IsWorthRepeating() || wait > LongestWait ||
        retry >= mostRetries + (attempt.IsTurnedAway() ? MostRefusals : 0))
      ReportFailure(request, attempt);
    if (wait == 0)
      CPLSleep(std::ldexp(firstDelay, std::min(retry, 4)));
  }
}
} // namespace bfast::scenes
