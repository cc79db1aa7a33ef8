using Microsoft.Extensions.Logging;

namespace Sostenuto.Cluster.Transport;

/// <summary>
/// Orleans logs pages about each node that dies. Its warnings and errors are passed on, but at the debug level.
/// </summary>
internal sealed class OrleansLogging(ILoggerFactory target) : ILoggerProvider
{
    public ILogger CreateLogger(string categoryName) => new Demoted(target.CreateLogger(categoryName));

    public void Dispose()
    {
    }

    private sealed class Demoted(ILogger target) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning && target.IsEnabled(LogLevel.Debug);

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (IsEnabled(logLevel)) target.Log(LogLevel.Debug, eventId, state, exception, formatter);
        }
    }
}
