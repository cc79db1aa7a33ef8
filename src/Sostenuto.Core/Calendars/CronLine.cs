using System.Text;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Calendars;

/// <summary>What the two cron dialects share: an optional time zone, and then fields, a shorthand or <c>@every</c>.</summary>
internal sealed class CronLine
{
    public const int LongestBytes = 1_000;

    private readonly string _path;

    /// <summary>A refusal begins with <paramref name="path"/>, which says where in the request the text is.</summary>
    public CronLine(string text, string path, bool mayHaveComment)
    {
        Require.Bytes(Encoding.UTF8.GetByteCount(text), LongestBytes, path);
        _path = path;
        if (mayHaveComment && text.Split('#', 2) is [var before, var comment]) (text, Comment) = (before, comment.Trim());

        var words = text.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
        if (words is [var first, .. var rest] && first.Split('=', 2) is ["CRON_TZ" or "TZ", var zone])
        {
            (ZoneName, words) = (zone, rest);
        }

        switch (words)
        {
            case ["@every", var period]:
                Every = period;
                break;
            case ["@every", ..]:
                throw Refusal("must have one duration after @every, such as 1h30m");
            case [['@', ..] shorthand]:
                Fields = Expand(shorthand).Split(' ');
                break;
            default:
                Fields = words;
                break;
        }
    }

    public string ZoneName { get; } = "";

    public string Comment { get; } = "";

    /// <summary>What follows <c>@every</c>, in a line that has this in place of fields.</summary>
    public string? Every { get; }

    public string[] Fields { get; } = [];

    public long ReadDuration(string text) => DurationText.Parse(text)
        ?? throw Refusal($"has an invalid duration \"{text}\": expected one such as 1h30m, of at most 100 years");

    public RefusalException Refusal(string cause) => RefusalException.Invalid($"{_path} {cause}.");

    private string Expand(string shorthand) => shorthand switch
    {
        "@hourly" => "0 * * * *",
        "@daily" or "@midnight" => "0 0 * * *",
        "@weekly" => "0 0 * * 0",
        "@monthly" => "0 0 1 * *",
        "@yearly" or "@annually" => "0 0 1 1 *",
        _ => throw Refusal(
            $"has the unknown shorthand \"{shorthand}\": expected @hourly, @daily, @weekly, @monthly, @yearly or @every"),
    };
}
