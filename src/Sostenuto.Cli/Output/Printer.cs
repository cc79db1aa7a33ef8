namespace Sostenuto.Cli.Output;

/// <summary>Prints a command's result in the form that was asked for.</summary>
internal sealed record Printer(bool IsJson, bool IsLines)
{
    private const int RowsAlignedTogether = 1_000;

    public void Print<T>(T value, Action<T> forPeople)
    {
        if (IsJson) Console.Out.WriteLine(Json.Of(value, indents: !IsLines));
        else forPeople(value);
    }

    public void Say<T>(T value, string forPeople) => Print(value, _ => Terminal.Say(forPeople));

    /// <summary>Prints the items as they come, however many there are.</summary>
    public async Task ListAsync<T>(IAsyncEnumerable<T> items, string ifNone, string[] headings, Func<T, string[]> row)
    {
        var isFirst = true;
        await foreach (var chunk in items.Chunk(RowsAlignedTogether))
        {
            if (!IsJson) Terminal.Table(isFirst ? headings : null, chunk.Select(row));
            else if (IsLines) Array.ForEach(chunk, item => Console.Out.WriteLine(Json.Of(item, indents: false)));
            else Console.Out.Write((isFirst ? "[\n" : ",\n") + string.Join(",\n", chunk.Select(item => Json.Of(item, true))));
            isFirst = false;
        }

        if (IsJson && !IsLines) Console.Out.WriteLine(isFirst ? "[]" : "\n]");
        else if (isFirst && !IsJson) Terminal.Say(ifNone);
    }
}
