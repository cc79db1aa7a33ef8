// Usage: node retries.test.cjs HOST:PORT
// The server has retry.standards at enforce, and exempts the activity types that begin with "legacy".
const assert = require('node:assert/strict');
const { after, before, test } = require('node:test');
const { startWorker } = require('./stock-worker.cjs');

const taskQueue = 'retries';
const activities = { charge: async () => 'charged', legacyCharge: async () => 'charged' };
const nonRetryableErrorTypes = ['NotFoundError'];
let client, stop;
let workflows = 0;

const byRule = {
  'no-policy': { breaks: undefined, keeps: { maximumAttempts: 1 } },
  'no-maximum-attempts': {
    breaks: { maximumAttempts: Infinity, nonRetryableErrorTypes },
    keeps: { maximumAttempts: 1000, nonRetryableErrorTypes },
  },
  'no-backoff': {
    breaks: { maximumAttempts: 3, backoffCoefficient: 1, nonRetryableErrorTypes },
    keeps: { maximumAttempts: 3, backoffCoefficient: 1.5, nonRetryableErrorTypes },
  },
  'no-non-retryable-types': { breaks: { maximumAttempts: 3 }, keeps: { maximumAttempts: 3, nonRetryableErrorTypes } },
};

const start = (activity, retry) =>
  client.workflow.start('runWithPolicy', {
    taskQueue,
    workflowId: `policy-${++workflows}`,
    workflowTaskTimeout: '2s',
    args: [{ activity, retry }],
  });

const refusals = async (handle) =>
  (await handle.fetchHistory()).events.flatMap((event) => event.workflowTaskFailedEventAttributes?.failure?.message ?? []);

async function refusal(handle) {
  for (;;) for (const message of await refusals(handle)) return message;
}

before(async () => {
  ({ client, stop } = await startWorker({ taskQueue, activities }));
});

after(() => stop());

for (const [rule, { breaks, keeps }] of Object.entries(byRule)) {
  test(`${rule} fails the workflow task`, async () => {
    const handle = await start('charge', breaks);
    const onlyThisRule = new RegExp(`^Activity charge of workflow runWithPolicy breaks [^()]+ \\(${rule}\\): [^()]+$`);
    assert.match(await refusal(handle), onlyThisRule);
    const { status, raw } = await handle.describe();
    assert.deepEqual([status.name, raw.pendingActivities], ['RUNNING', []]);
    await handle.terminate();
  });

  test(`${rule} stays quiet`, async () => {
    const handle = await start('charge', keeps);
    assert.equal(await handle.result(), 'charged');
    assert.deepEqual(await refusals(handle), []);
  });
}

test('an exempt activity needs no policy', async () => {
  assert.equal(await (await start('legacyCharge')).result(), 'charged');
});

test('a refused run goes on once it asks with a sound policy', async () => {
  const handle = await start('charge');
  await refusal(handle);
  await handle.signal('mend', { maximumAttempts: 1 });
  assert.equal(await handle.result(), 'charged');
});
