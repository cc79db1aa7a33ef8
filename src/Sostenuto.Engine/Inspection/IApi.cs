namespace Sostenuto.Engine.Inspection;

/// <summary>A server as the command line and the console see it. A call is known by the type of its request.</summary>
internal interface IApi
{
    /// <exception cref="RefusalException">The server refuses, fails, or cannot be reached.</exception>
    Task<TResponse> CallAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new();
}
