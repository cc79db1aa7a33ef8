using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using Grpc.Core;
using Grpc.Net.Compression;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Server.Rpc;

/// <summary>SDKs compress their requests. This holds them to the size limit as they unpack, and to being whole.</summary>
internal sealed class BoundedGzip(LiveSettings settings) : ICompressionProvider
{
    private const int ChunkBytes = 16 * 1024;
    private const int HeaderAndTrailerBytes = 18;

    public string EncodingName => "gzip";

    public Stream CreateCompressionStream(Stream stream, CompressionLevel? compressionLevel) =>
        new GZipStream(stream, compressionLevel ?? CompressionLevel.Fastest, leaveOpen: true);

    public Stream CreateDecompressionStream(Stream stream)
    {
        var packed = ReadAll(stream);
        if (packed.Length == 0) return packed;
        try
        {
            using var gzip = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
            var unpacked = ReadAll(gzip);
            // GZipStream takes data that is cut short for a clean end. Whole data ends with its unpacked length.
            var bytes = packed.GetBuffer().AsSpan(0, (int)packed.Length);
            var isWhole = bytes.Length > HeaderAndTrailerBytes
                && BinaryPrimitives.ReadUInt32LittleEndian(bytes[^sizeof(uint)..]) == unpacked.Length;
            return isWhole ? unpacked : throw new InvalidDataException();
        }
        catch (InvalidDataException)
        {
            throw new RpcException(
                new(StatusCode.InvalidArgument, "The request is marked as gzip, but is damaged or cut short."));
        }
    }

    private MemoryStream ReadAll(Stream source)
    {
        var (all, mostBytes) = (new MemoryStream(), settings.Server.RequestBytes);
        var chunk = ArrayPool<byte>.Shared.Rent(ChunkBytes);
        while (all.Length <= mostBytes && source.Read(chunk) is > 0 and var count) all.Write(chunk, 0, count);
        ArrayPool<byte>.Shared.Return(chunk);
        if (all.Length > mostBytes)
        {
            throw new RpcException(new(StatusCode.ResourceExhausted, RequestGate.TooLarge($"at least {all.Length}", mostBytes)));
        }

        all.Position = 0;
        return all;
    }
}
