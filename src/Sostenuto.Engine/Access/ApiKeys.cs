using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Access;

/// <summary>The hashes of every API key, in memory, and the calls that change them.</summary>
internal sealed class ApiKeys
{
    /// <summary>Tells a key from a JWT, and lets a scanner find one that has leaked.</summary>
    public const string Prefix = "sost_";

    private const int MostKeys = 10_000;
    private const int MostPermissions = 100;
    private const int LongestName = 100;
    private const int LongestPermission = 1_100;

    private readonly IKeyStore _store;
    private readonly Func<Task> _tellPeers;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly SharedWork _loads;
    private volatile Dictionary<ByteString, Known> _byHash = [];

    public ApiKeys(IKeyStore store, Func<Task> tellPeers, TimeProvider clock, ILogger logger)
    {
        (_store, _tellPeers, _clock, _logger) = (store, tellPeers, clock, logger);
        _loads = new(async () => _byHash = (await store.ReadAsync())
            .Select(StoredApiKey.Parser.ParseFrom).ToDictionary(key => key.Sha256, key => new Known(key.Info)));
    }

    public int Count => _byHash.Count;

    private long Now => Micros.Of(_clock.GetUtcNow());

    /// <summary>Brings memory into line with the store.</summary>
    public Task LoadAsync() => _loads.NextAsync();

    /// <summary>Null if the key is unknown or has expired.</summary>
    public Principal? Find(string key) =>
        _byHash.GetValueOrDefault(HashOf(key)) is { } known && Now < known.ExpiresAt ? known.Principal : null;

    public async Task<CreateApiKeyResponse> CreateAsync(CreateApiKeyRequest request)
    {
        Validate(request);
        var key = Prefix + RandomNumberGenerator.GetHexString(64, lowercase: true);
        var info = new ApiKeyInfo
        {
            Name = request.Name,
            Permissions = { request.Permissions.Distinct() },
            CreatedAt = Micros.ToText(Now),
            ExpiresAt = request.LifetimeMicros == 0 ? "" : Micros.ToText(Now + request.LifetimeMicros),
        };
        var stored = new StoredApiKey { Info = info, Sha256 = HashOf(key) };
        if (!await WriteAsync(() => _store.AddAsync(info.Name, stored.ToByteArray())))
        {
            throw new RefusalException(RefusalCode.AlreadyExists, $"There is already a key named {info.Name}.");
        }

        _logger.KeyCreated(info.Name);
        return new() { Info = info, Key = key };
    }

    public async Task<ListApiKeysResponse> ListAsync(ListApiKeysRequest _)
    {
        await LoadAsync();
        return new() { Keys = { _byHash.Values.Select(key => key.Info).OrderBy(key => key.Name, StringComparer.Ordinal) } };
    }

    public async Task<RevokeApiKeyResponse> RevokeAsync(RevokeApiKeyRequest request)
    {
        if (!IsName(request.Name) || !await WriteAsync(() => _store.DeleteAsync(request.Name)))
        {
            throw RefusalException.NotFound($"There is no key named '{Excerpt.Of(request.Name)}'.");
        }

        _logger.KeyRevoked(request.Name);
        return new();
    }

    private static ByteString HashOf(string key) => UnsafeByteOperations.UnsafeWrap(SHA256.HashData(Encoding.UTF8.GetBytes(key)));

    private static bool IsName(string name) =>
        name.Length is > 0 and <= LongestName && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_' or '@');

    private void Validate(CreateApiKeyRequest request)
    {
        if (!IsName(request.Name))
        {
            throw RefusalException.Invalid(
                $"A key's name must be 1 to {LongestName} letters, digits and characters of .-_@, "
                + $"but is '{Excerpt.Of(request.Name)}'.");
        }

        if (request.Permissions.Count is 0 or > MostPermissions)
        {
            throw RefusalException.Invalid($"A key must have from 1 to {MostPermissions} permissions.");
        }

        if (request.Permissions.FirstOrDefault(p => p.Length > LongestPermission || Permission.Parse(p) is null) is { } malformed)
        {
            throw Permission.Malformed(malformed);
        }

        if (request.LifetimeMicros is < 0 or > Micros.Longest)
        {
            throw RefusalException.Invalid("A key's lifetime must be positive, and at most 100 years.");
        }

        if (Count >= MostKeys) throw RefusalException.Unmet($"The server has {MostKeys} keys, which is the limit.");
    }

    /// <summary>Memory is loaded even if nothing has changed: an earlier try, which seemed to fail, may have done it.</summary>
    private async Task<bool> WriteAsync(Func<ValueTask<bool>> write)
    {
        var hasChanged = await write();
        await Task.WhenAll(LoadAsync(), _tellPeers());
        return hasChanged;
    }

    private sealed class Known(ApiKeyInfo info)
    {
        public ApiKeyInfo Info => info;

        public Principal Principal { get; } = new(info.Name, info.Permissions);

        public long ExpiresAt { get; } = DatetimeText.ParseRfc3339(info.ExpiresAt) ?? Micros.Never;
    }
}
