using NodaTime;
using NodaTime.TimeZones;
using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Calendars;

/// <summary>A zone from the IANA database that NodaTime embeds, so that no machine's own settings have a say.</summary>
internal sealed class NamedZone(DateTimeZone zone) : IZone
{
    private static readonly NamedZone Utc = new(DateTimeZone.Utc);

    public static NamedZone Find(string name, string path)
    {
        if (name is "" or "UTC") return Utc;

        // The provider would also take names of its own making, such as UTC+05.
        return TzdbDateTimeZoneSource.Default.CanonicalIdMap.ContainsKey(name)
            ? new(DateTimeZoneProviders.Tzdb[name])
            : throw RefusalException.Invalid(
                $"{path} has the unknown time zone \"{name}\": expected an IANA name such as Europe/Paris.");
    }

    public (int Offset, long Until) At(long second)
    {
        var span = zone.GetZoneInterval(Instant.FromUnixTimeSeconds(second));
        return (span.WallOffset.Seconds, span.HasEnd ? span.End.ToUnixTimeSeconds() : long.MaxValue);
    }
}
