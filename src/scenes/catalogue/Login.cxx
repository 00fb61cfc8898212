#include "scenes/catalogue/Login.h"

#include "scenes/catalogue/Documents.h"
#include "scenes/catalogue/Instant.h"
#include "text/Address.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace bfast::scenes
{
namespace
{
std::string FromEnvironment(const std::string& name)
{
  return name.empty() ? "" : CPLGetConfigOption(name.c_str(), "");
}

/** Returns ACCOUNT/CONTAINER of an address in Azure's storage. */
std::string ContainerOf(const std::string& address)
{
  const std::size_t host = address.find("://") + 3;
  const std::size_t path = std::min(address.size(), OriginOf(address).size() + 1);
  return address.substr(host, address.find_first_of("./", host) - host) + '/' +
         address.substr(path, address.find_first_of("/?", path) - path);
}

/** A login keeps the tokens of one rule for all threads. */
class Login
{
public:
  explicit Login(LoginRule rule) : m_Rule(std::move(rule)) {}

  const LoginRule& Rule() const { return m_Rule; }

  /** Returns the token for an address, or nothing if the user has given no secret. `denied` is one that has failed. */
  std::string TokenFor(const std::string& address, const std::string& denied = {})
  {
    if (m_Rule.kind == LoginRule::Kind::Token)
      return FromEnvironment(m_Rule.secret);
    if (m_Rule.kind == LoginRule::Kind::Password && FromEnvironment(m_Rule.user).empty())
      return {};
    const std::lock_guard lock(m_Mutex);
    const std::string scope = m_Rule.kind == LoginRule::Kind::Signature ? ContainerOf(address) : "";
    Token& token = m_Tokens[scope];
    // A file that is denied for another reason must not cost a token at each request.
    const bool isSpent = token.text == denied && !token.replacesDenied;
    if (token.refusal.empty() && (InstantNow() >= token.renewAt || isSpent))
      Renew(scope, token, !denied.empty());
    if (!token.refusal.empty())
      Fail(token.refusal);
    return token.text;
  }

  /** Notes that a token has been accepted, so that a later denial may mean that it has run out. */
  void Confirm(const std::string& text)
  {
    const std::lock_guard lock(m_Mutex);
    for (auto& [scope, token] : m_Tokens)
      token.replacesDenied = token.replacesDenied && token.text != text;
  }

private:
  struct Token
  {
    std::string text, refresh;
    double renewAt = 0;
    bool replacesDenied = false;
    /** A wrong password is tried only once, as a service may lock the account. */
    std::string refusal;
  };

  void Renew(const std::string& scope, Token& token, bool wasDenied)
  {
    try
    {
      const bool isSignature = m_Rule.kind == LoginRule::Kind::Signature;
      const CPLJSONObject answer = isSignature ? AskForSignature(scope) : AskForToken(token.refresh);
      const double now = InstantNow();
      const double seconds = isSignature ? ReadInstant(answer.GetString("msft:expiry")).value_or(now + 600) - now
                                         : answer.GetDouble("expires_in", 600);
      token = {answer.GetString(isSignature ? "token" : "access_token"), answer.GetString("refresh_token"),
               now + std::max({1.0, seconds / 2, seconds - 60}), wasDenied, ""};
      if (token.text.empty())
        token.refusal = HideSecrets(m_Rule.address) + " has answered without a token.";
    }
    catch (const HttpError& fault)
    {
      if (fault.status < 400 || fault.status > 404)
        throw;
      token.refusal = Concatenate("The login has failed. ", fault.what(), " Check ", m_Rule.user,
                                  m_Rule.user.empty() ? "" : " and ", m_Rule.secret, " in the environment.");
    }
  }

  CPLJSONObject AskForSignature(const std::string& container) const
  {
    Request request{m_Rule.address + '/' + container};
    if (const std::string key = FromEnvironment(m_Rule.secret); !key.empty())
      request.headers["Ocp-Apim-Subscription-Key"] = request.secrets.emplace_back(key);
    return ParseJson(Fetch(request).bytes, m_Rule.address);
  }

  /** Each use of the password opens a session, of which an account has few. So the last session is refreshed first. */
  CPLJSONObject AskForToken(const std::string& refresh) const
  {
    const std::string password = FromEnvironment(m_Rule.secret);
    const auto ask = [&](const std::string& grant)
    {
      Request request{m_Rule.address, Concatenate("client_id=", EscapeForQuery(m_Rule.client), "&grant_type=", grant)};
      request.secrets = {password, EscapeForQuery(password), refresh};
      return ParseJson(Fetch(request).bytes, m_Rule.address);
    };
    try
    {
      if (!refresh.empty())
        return ask("refresh_token&refresh_token=" + EscapeForQuery(refresh));
    }
    catch (const HttpError& fault)
    {
      if (fault.status != 400 && !fault.IsDenial())
        throw;
    }
    return ask(Concatenate("password&username=", EscapeForQuery(FromEnvironment(m_Rule.user)),
                           "&password=", EscapeForQuery(password)));
  }

  LoginRule m_Rule;
  std::mutex m_Mutex;
  std::map<std::string, Token> m_Tokens;
};

std::mutex loginsMutex;
std::vector<std::shared_ptr<Login>> logins;

std::shared_ptr<Login> LoginFor(const std::string& address)
{
  const std::lock_guard lock(loginsMutex);
  const auto login =
      std::find_if(logins.begin(), logins.end(), [&](auto& some) { return some->Rule().IsFor(address); });
  return login != logins.end() ? *login : nullptr;
}

Request WithToken(Request request, const LoginRule& rule, const std::string& token)
{
  request.secrets.push_back(token);
  if (rule.kind == LoginRule::Kind::Signature)
    request.address += (request.address.find('?') == std::string::npos ? '?' : '&') + token;
  // curl drops this header where a redirect leads to another host.
  else if (!token.empty())
    request.headers["Authorization"] = "Bearer " + token;
  return request;
}
} // namespace

bool LoginRule::IsFor(const std::string& target) const
{
  const std::string origin = OriginOf(target);
  // An address with a user in it brings its own login, and programs differ on where its host begins.
  if (Lowercase(target).rfind(origin, 0) != 0 || target[origin.size()] == '@')
    return false;
  const auto matches = [&](const std::string& host)
  {
    const std::size_t star = host.find("://*.");
    if (star == std::string::npos)
      return origin == OriginOf(host);
    return origin.rfind(host.substr(0, star + 3), 0) == 0 && EndsWith(origin, host.substr(star + 4));
  };
  return std::any_of(hosts.begin(), hosts.end(), matches);
}

void UseLogin(const LoginRule& rule)
{
  const std::lock_guard lock(loginsMutex);
  logins.erase(std::remove_if(logins.begin(), logins.end(), [&](auto& old) { return old->Rule().hosts == rule.hosts; }),
               logins.end());
  logins.insert(logins.begin(), std::make_shared<Login>(rule));
}

Answer FetchWithLogin(const Request& request)
{
  const std::shared_ptr<Login> login = LoginFor(request.address);
  if (!login || !ParameterOf(request.address, "sig").empty())
    return Fetch(request);
  const LoginRule& rule = login->Rule();
  std::string token = login->TokenFor(request.address);
  for (bool mayRenew = true;; mayRenew = false)
    try
    {
      Answer answer = Fetch(WithToken(request, rule, token));
      login->Confirm(token);
      return answer;
    }
    catch (const HttpError& fault)
    {
      if (!fault.IsDenial())
        throw;
      if (token.empty())
        throw HttpError(fault.status,
                        Concatenate(fault.what(), " It wants a login: set ", rule.user,
                                    rule.user.empty() ? "" : " and ", rule.secret, " in the environment."));
      const std::string denied = std::exchange(token, mayRenew ? login->TokenFor(request.address, token) : token);
      if (token == denied)
        throw;
    }
}
} // namespace bfast::scenes
