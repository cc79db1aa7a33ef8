using System.Text.Json;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.Tokens;
using Sostenuto.Engine;

namespace Sostenuto.Server.Access;

/// <summary>The keys of a JWKS, from a URL or a file. They are read again only while tokens come.</summary>
internal sealed class SigningKeys : IDisposable
{
    private static readonly TimeSpan Freshness = TimeSpan.FromMinutes(1);

    // Anyone can send a token with an unknown key id.
    private static readonly TimeSpan ShortestInterval = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan LongestWaitWithKey = TimeSpan.FromSeconds(1);

    private readonly HttpClient _http = new(new SocketsHttpHandler { AllowAutoRedirect = false })
    {
        Timeout = TimeSpan.FromSeconds(5),
        MaxResponseContentBufferSize = 1024 * 1024,
    };

    private readonly Lock _lock = new();
    private readonly string _source;
    private readonly Uri? _url;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private volatile IList<SecurityKey>? _keys;
    private Task? _reading;
    private long _readAt;
    private long _settledAt;

    /// <exception cref="StartupException">The file will not do, or the URL is not safe.</exception>
    public SigningKeys(string source, TimeProvider clock, ILogger logger)
    {
        (_source, _clock, _logger) = (source, clock, logger);
        if (!source.Contains("://", StringComparison.Ordinal))
        {
            (_keys, _settledAt) = (Parse(TextFiles.Read(source)), clock.GetTimestamp());
            if (_keys.Count == 0) throw new StartupException($"The JWKS {source} has no key for signatures.");
        }
        else if (!Uri.TryCreate(source, UriKind.Absolute, out _url)
            || _url is not ({ Scheme: "https" } or { Scheme: "http", IsLoopback: true }))
        {
            throw new StartupException($"The JWKS must be a file, or a URL with https:// or on loopback, but is '{source}'.");
        }
    }

    /// <summary>Null until the set has been fetched. If it cannot be fetched again, its last keys stay.</summary>
    public async Task<IList<SecurityKey>?> GetAsync(string keyId)
    {
        var isKnown = _keys?.Any(key => key.KeyId == keyId) == true;
        if (isKnown && _clock.GetElapsedTime(Volatile.Read(ref _settledAt)) < Freshness) return _keys;
        Task reading;
        lock (_lock)
        {
            if (_reading is null || (_reading.IsCompleted && _clock.GetElapsedTime(_readAt) >= ShortestInterval))
            {
                (_reading, _readAt) = (Task.Run(ReadAsync), _clock.GetTimestamp());
            }

            reading = _reading;
        }

        // A key that has been withdrawn must not pass once more just because the server was idle. But a provider that hangs must
        // not hold up every worker.
        await reading.WaitAsync(isKnown ? LongestWaitWithKey : Timeout.InfiniteTimeSpan, _clock)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _keys;
    }

    public void Dispose() => _http.Dispose();

    private async Task ReadAsync()
    {
        try
        {
            _keys = Parse(_url is null ? TextFiles.Read(_source) : await _http.GetStringAsync(_url));
        }
        catch (Exception failure)
            when (failure is HttpRequestException or OperationCanceledException or InvalidOperationException)
        {
            var cause = failure is StartupException ? failure.Message : $"The JWKS {_source} cannot be had: {failure.Message}";
            _logger.NotReloaded(Printable.Of(cause));
        }

        Volatile.Write(ref _settledAt, _clock.GetTimestamp());
    }

    private IList<SecurityKey> Parse(string json)
    {
        try
        {
            // Other JSON, such as a provider's page of errors, must not pass for a set from which every key is withdrawn.
            return JsonElement.Parse(json) is { ValueKind: JsonValueKind.Object } set && set.TryGetProperty("keys", out _)
                ? new JsonWebKeySet(json).GetSigningKeys()
                : throw new JsonException();
        }
        catch (Exception failure) when (failure is ArgumentException or JsonException)
        {
            throw new StartupException($"{_source} is not a JWKS: JSON with a list named keys.", failure);
        }
    }
}
