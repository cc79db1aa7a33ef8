using System.Buffers;
using System.IO.Compression;
using Grpc.Core;
using Grpc.Net.Compression;

namespace Sostenuto.Server.Rpc;

/// <summary>SDKs compress their requests. This holds them to the size limit as they unpack.</summary>
internal sealed class BoundedGzip : ICompressionProvider
{
    public string EncodingName => "gzip";

    public Stream CreateCompressionStream(Stream stream, CompressionLevel? compressionLevel) =>
        new GZipStream(stream, compressionLevel ?? CompressionLevel.Fastest, leaveOpen: true);

    public Stream CreateDecompressionStream(Stream stream)
    {
        using var gzip = new GZipStream(stream, CompressionMode.Decompress);
        var unpacked = new MemoryStream();
        var chunk = ArrayPool<byte>.Shared.Rent(64 * 1024);
        try
        {
            while (gzip.Read(chunk) is > 0 and var count)
            {
                if (unpacked.Length + count > RequestGate.MostRequestBytes)
                {
                    throw new RpcException(
                        new(StatusCode.ResourceExhausted, RequestGate.TooLarge($"at least {unpacked.Length + count}")));
                }

                unpacked.Write(chunk, 0, count);
            }
        }
        catch (InvalidDataException)
        {
            throw new RpcException(new(StatusCode.InvalidArgument, "The request is marked as gzip, but is not."));
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(chunk);
        }

        unpacked.Position = 0;
        return unpacked;
    }
}
