using System.Globalization;
using Google.Protobuf;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Bench.Bare;

/// <summary>Payloads as the stock SDKs encode them.</summary>
internal static class Values
{
    private static readonly ByteString JsonEncoding = ByteString.CopyFromUtf8("json/plain");
    private static readonly ByteString BinaryEncoding = ByteString.CopyFromUtf8("binary/plain");

    public static Payload Json(string json) =>
        new() { Metadata = { ["encoding"] = JsonEncoding }, Data = ByteString.CopyFromUtf8(json) };

    public static Payloads Of(int number) => new() { Payloads_ = { Json($"{number}") } };

    public static Payloads Of(byte[] bytes) =>
        new() { Payloads_ = { new Payload { Metadata = { ["encoding"] = BinaryEncoding }, Data = ByteString.CopyFrom(bytes) } } };

    public static int NumberIn(Payloads? payloads) =>
        payloads is null ? 0 : int.Parse(payloads.Payloads_[0].Data.Span, CultureInfo.InvariantCulture);

    public static Payloads PlusOne(Payloads number) => Of(NumberIn(number) + 1);
}
