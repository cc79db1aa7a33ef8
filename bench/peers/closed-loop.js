export const activities = 3;

/**
 * Runs the phases in BENCH_PHASES, each a closed loop of workflows whose results are checked. A line on standard output marks
 * the start, and one the end of each phase, at which the caller reads the server's processor time. The caller ends the process.
 */
export async function runPhases(execute) {
  console.log('ready');
  for (const phase of JSON.parse(process.env.BENCH_PHASES)) console.log(JSON.stringify(await runPhase(execute, phase)));
}

async function runPhase(execute, { inFlight, seconds }) {
  const latencies = [];
  const began = performance.now();
  await Promise.all(Array.from({ length: inFlight }, async () => {
    while (performance.now() < began + seconds * 1000) {
      const started = performance.now();
      const result = await execute();
      if (result !== activities) throw new Error(`A result is ${result}, and should be ${activities}.`);
      latencies.push(performance.now() - started);
    }
  }));
  return {
    workflows: latencies.length,
    seconds: (performance.now() - began) / 1000,
    medianMilliseconds: latencies.sort((a, b) => a - b)[latencies.length >> 1],
  };
}
