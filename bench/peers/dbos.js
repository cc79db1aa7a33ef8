// The workload on DBOS, which is a library in this process, and on the PostgreSQL at BENCH_DATABASE.
import { DBOS } from '@dbos-inc/dbos-sdk';
import { activities, runPhases } from './closed-loop.js';

const steps = DBOS.registerWorkflow(async (count) => {
  let n = 0;
  for (let i = 0; i < count; i++) n = await DBOS.runStep(async () => n + 1, { name: 'step' });
  return n;
}, { name: 'steps' });

DBOS.setConfig({
  name: 'steps',
  systemDatabaseUrl: process.env.BENCH_DATABASE,
  runAdminServer: false,
  enableOTLP: false,
  logLevel: 'error',
});
await DBOS.launch();
await runPhases(() => steps(activities));
