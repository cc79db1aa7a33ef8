// Much of a test's time goes on waiting for its servers, so more run at once than a small machine has cores.
[assembly: Xunit.v3.Parallelization(MaxThreads = 4)]
