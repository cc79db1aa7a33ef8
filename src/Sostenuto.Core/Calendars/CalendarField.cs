using System.Globalization;

namespace Sostenuto.Core.Calendars;

/// <summary>One field of a calendar, and the values that it takes.</summary>
internal sealed record CalendarField(string Name, int Least, int Most)
{
    public static readonly CalendarField Second = new("second", 0, 59);
    public static readonly CalendarField Minute = new("minute", 0, 59);
    public static readonly CalendarField Hour = new("hour", 0, 23);
    public static readonly CalendarField DayOfMonth = new("day_of_month", 1, 31);
    public static readonly CalendarField Year = new("year", 2000, 2100);

    public static readonly CalendarField Month = new("month", 1, 12)
    {
        ValueNames = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames,
        ShortestAbbreviation = 3,
    };

    public static readonly CalendarField DayOfWeek = new("day_of_week", 0, 6)
    {
        ValueNames = CultureInfo.InvariantCulture.DateTimeFormat.DayNames,
        ShortestAbbreviation = 2,
    };

    private string[] ValueNames { get; init; } = [];

    private int ShortestAbbreviation { get; init; }

    public string Allowed =>
        ValueNames.Length == 0 ? $"from {Least} to {Most}" : $"from {Least} to {Most}, or a name such as {ValueNames[1][..3]}";

    public bool Holds(int value) => value >= Least && value <= Most;

    /// <summary>The value that a number, a name or the beginning of a name stands for; null if the field has none such.</summary>
    public int? ValueOf(string word)
    {
        if (int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
        {
            return Holds(number) ? number : null;
        }

        var index = Array.FindIndex(ValueNames, name => name.StartsWith(word, StringComparison.OrdinalIgnoreCase));
        return index >= 0 && word.Length >= ShortestAbbreviation ? Least + index : null;
    }
}
