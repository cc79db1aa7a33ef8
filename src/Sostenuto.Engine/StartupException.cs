namespace Sostenuto.Engine;

/// <summary>The server cannot start, for a reason that its message tells the operator in one line.</summary>
internal sealed class StartupException(string message, Exception? cause = null) : InvalidOperationException(message, cause);
