using Sostenuto.Engine;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Cli.Flags;

/// <summary>The arguments of a workflow, a signal or a query.</summary>
internal sealed class InputFlags(Command command)
{
    private readonly Option<string[]> _values = command.Takes<string[]>("--input -i", "An argument. Repeatable.", "json");
    private readonly Option<string[]> _files = command.Takes<string[]>("--input-file", "An argument. Repeatable.", "json file");

    public Payloads? Read(ParseResult parsed) => (parsed.GetValue(_values) ?? [], parsed.GetValue(_files) ?? []) switch
    {
        ([], []) => null,
        (var values, []) => new() { Payloads_ = { values.Select(json => PayloadText.FromJson(json, "--input")) } },
        ([], var files) => new() { Payloads_ = { files.Select(file => PayloadText.FromJson(TextFiles.Read(file), file)) } },
        _ => throw RefusalException.Invalid("--input and --input-file cannot be combined."),
    };
}
