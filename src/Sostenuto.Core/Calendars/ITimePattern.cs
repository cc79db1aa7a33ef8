namespace Sostenuto.Core.Calendars;

/// <summary>
/// A calendar or an interval, seen a day at a time. Days on which it gives the same times of day have the same layout, so
/// what a search learns on one of them holds for the rest.
/// </summary>
internal interface ITimePattern
{
    /// <summary>Layouts are numbered from zero to just below this.</summary>
    int LayoutCount { get; }

    /// <summary>Null if the day has none of the pattern's times.</summary>
    int? LayoutOn(in LocalDay day);

    /// <summary>The first second of the day, from the given one on, that is both in the layout and open.</summary>
    int? First(int layout, int from, OpenSeconds open);
}
