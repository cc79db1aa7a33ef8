using System.Collections.Frozen;
using System.Text;

namespace Sostenuto.Core.Search;

/// <summary>
/// The accents that a Text search ignores: those of Latin letters, as in SQLite's full-text search. This is a table because
/// the executable runs without the ICU library, and .NET then cannot decompose a letter.
/// </summary>
internal static class Accents
{
    /// <summary>Every accented letter and every ignored mark lies strictly between the ends of one of these spans.</summary>
    public static readonly (string After, string Before)[] Spans =
        [("\u00DF", "\u0370"), ("\u1DFF", "\u1F00"), ("\uFDFF", "\uFE10")];

    private const string CombiningAccents =
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0309\u030A\u030B\u030C\u030F\u0311\u031B\u0323\u0324\u0325\u0326" +
        "\u0327\u0328\u032D\u032E\u0330\u0331";

    // Each string is a plain letter followed by its accented forms.
    private static readonly FrozenDictionary<int, char> PlainLetters = new[]
    {
        "aàáâãäåāăąǎǟǡǻȁȃȧḁạảấầẩẫậắằẳẵặ", "bḃḅḇ", "cçćĉċčḉ", "dďḋḍḏḑḓ", "eèéêëēĕėęěȅȇȩḕḗḙḛḝẹẻẽếềểễệ", "fḟ", "gĝğġģǧǵḡ",
        "hĥȟḣḥḧḩḫẖ", "iìíîïĩīĭįİǐȉȋḭḯỉị", "jĵǰ", "kķǩḱḳḵ", "lĺļľḷḹḻḽ", "mḿṁṃ", "nñńņňǹṅṇṉṋ",
        "oòóôõöōŏőơǒǫǭȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợ", "pṕṗ", "rŕŗřȑȓṙṛṝṟ", "sśŝşšſșṡṣṥṧṩẛ", "tţťțṫṭṯṱẗ",
        "uùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự", "vṽṿ", "wŵẁẃẅẇẉẘ", "xẋẍ", "yýÿŷȳẏẙỳỵỷỹ", "zźżžẑẓẕ",
    }.SelectMany(forms => forms.Skip(1).Select(form => KeyValuePair.Create((int)form, forms[0]))).ToFrozenDictionary();

    /// <summary>Takes a character in lower case. Returns null for a mark that is ignored altogether.</summary>
    public static Rune? Remove(Rune rune)
    {
        if (rune.IsAscii || !rune.IsBmp) return rune;

        // A variation selector follows many an emoji, and would otherwise become part of the next word.
        if (rune.Value is >= 0xFE00 and <= 0xFE0F || CombiningAccents.Contains((char)rune.Value)) return null;
        return PlainLetters.TryGetValue(rune.Value, out var plain) ? new Rune(plain) : rune;
    }
}
