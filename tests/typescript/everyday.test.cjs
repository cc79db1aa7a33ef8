// Usage: node everyday.test.cjs HOST:PORT
const assert = require('node:assert/strict');
const { EventEmitter, once } = require('node:events');
const { after, before, test } = require('node:test');
const { ApplicationFailure, CompleteAsyncError, Context } = require('@temporalio/activity');
const { Client } = require('@temporalio/client');
const { Worker } = require('@temporalio/worker');
const { startWorker } = require('./stock-worker.cjs');

const taskQueue = 'typescript';
const attempts = new EventEmitter();
const started = [];
let client, workflowBundle, stop;

const activities = {
  greet: async (name) => `Hello, ${name}`,
  async resumeFromHeartbeat() {
    const context = Context.current();
    if (context.info.attempt === 3) return context.info.heartbeatDetails;
    context.heartbeat(`attempt ${context.info.attempt}`);
    throw new Error('not yet');
  },
  async refuse() {
    throw ApplicationFailure.nonRetryable('never', 'Refused');
  },
  async waitForCancellation() {
    attempts.emit('started');
    for (;;) {
      Context.current().heartbeat();
      await Context.current().sleep(10);
    }
  },
  async leaveOpen() {
    attempts.emit('started', Context.current().info.taskToken);
    throw new CompleteAsyncError();
  },
  async neverAnswer() {
    throw new CompleteAsyncError();
  },
};

async function start(type, options = {}) {
  const handle = await client.workflow.start(type, { taskQueue, workflowId: `${type}-${started.length}`, ...options });
  started.push(handle);
  return handle;
}

async function failureOf(handle) {
  return await handle.result().then(() => assert.fail('The workflow succeeded.'), (error) => error.cause);
}

before(async () => {
  ({ client, workflowBundle, stop } = await startWorker({ taskQueue, activities, maxHeartbeatThrottleInterval: '10ms' }));
});

after(() => stop());

test('an activity, a timer and a local activity', async () => {
  const handle = await start('greetTwice', { args: ['Clara'] });
  assert.deepEqual(await handle.result(), ['Hello, Clara', 'Hello, Clara']);
});

test('retries carry heartbeat details', async () => {
  const handle = await start('run', { args: ['resumeFromHeartbeat'] });
  assert.equal(await handle.result(), 'attempt 2');
});

test('a non-retryable failure', async () => {
  const failure = await failureOf(await start('run', { args: ['refuse'] }));
  assert.deepEqual([failure.retryState, failure.cause.type], ['NON_RETRYABLE_FAILURE', 'Refused']);
});

test('an activity times out', async () => {
  const failure = await failureOf(await start('timeOut'));
  assert.deepEqual([failure.retryState, failure.cause.timeoutType], ['MAXIMUM_ATTEMPTS_REACHED', 'START_TO_CLOSE']);
});

test('an activity is completed from outside', async () => {
  const [[token], handle] = await Promise.all([once(attempts, 'started'), start('run', { args: ['leaveOpen'] })]);
  await client.activity.complete(token, 'from outside');
  assert.equal(await handle.result(), 'from outside');
});

test('cancellation reaches a running activity', async () => {
  const [, handle] = await Promise.all([once(attempts, 'started'), start('waitForCancellation')]);
  await handle.cancel();
  assert.equal((await failureOf(handle)).name, 'CancelledFailure');
});

test('signals, and queries of an open and a closed run', async () => {
  const handle = await client.workflow.signalWithStart('collect', { taskQueue, workflowId: 'collect', signal: 'add', signalArgs: ['first'] });
  started.push(handle);
  assert.deepEqual(await handle.query('items'), ['first']);
  await assert.rejects(handle.query('unknown'), { name: 'QueryNotRegisteredError' });
  await handle.signal('add', 'last');
  assert.deepEqual(await handle.result(), ['first', 'last']);
  assert.deepEqual(await handle.query('items'), ['first', 'last']);
});

test('a second start is refused, and termination is reported', async () => {
  const handle = await start('collect');
  await handle.query('items');
  await assert.rejects(start('collect', { workflowId: handle.workflowId }), { name: 'WorkflowExecutionAlreadyStartedError' });
  await handle.terminate('enough');
  assert.equal((await failureOf(handle)).message, 'enough');
});

test('memo and patches', async () => {
  const handle = await start('annotate', { memo: { kept: 1, removed: 0 } });
  assert.equal(await handle.result(), true);
  const description = await handle.describe();
  assert.deepEqual([description.status.name, description.memo], ['COMPLETED', { kept: 1, added: 2 }]);
});

test('updates, continue-as-new and a reset', async () => {
  const handle = await start('counter', { args: [1] });
  await assert.rejects(handle.executeUpdate('add', { args: [-1] }), { name: 'WorkflowUpdateFailedError' });
  assert.equal(await handle.executeUpdate('add', { args: [2] }), 3);
  const workflowExecution = { workflowId: handle.workflowId };
  await client.workflowService.resetWorkflowExecution({ namespace: 'default', workflowExecution, workflowTaskFinishEventId: 4 });
  assert.equal(await handle.executeUpdate('add', { args: [10] }), 13);

  await handle.signal('end', 'renew');
  while ((await client.workflow.count("ExecutionStatus = 'ContinuedAsNew'")).count === 0);
  await handle.signal('end', 'close');
  assert.equal(await client.workflow.getHandle(handle.workflowId).result(), 13);
});

test('a child, a search attribute and a retry', async () => {
  assert.equal(await (await start('parent')).result(), 7);
  const found = [];
  for await (const run of client.workflow.list({ query: 'Customer = "Clara"' })) found.push([run.type, run.searchAttributes.Customer]);
  assert.deepEqual(found, [['parent', ['Clara']]]);
  assert.equal(await (await start('failOnce', { retry: { initialInterval: '1ms' } })).result(), 2);
});

test('a schedule', async () => {
  const schedule = await client.schedule.create({
    scheduleId: 'mondays',
    spec: { calendars: [{ dayOfWeek: 'MONDAY', hour: 9 }], timezone: 'Europe/Paris' },
    action: { type: 'startWorkflow', workflowType: 'greetTwice', args: ['Clara'], taskQueue, retry: { maximumAttempts: 2 } },
    state: { paused: true, triggerImmediately: true },
  });
  await schedule.update((unchanged) => unchanged);
  const { info, spec } = await schedule.describe();
  assert.deepEqual([info.nextActionTimes[0].getUTCDay(), spec.calendars[0].hour[0].start], [1, 9]);
  assert.equal((await client.workflow.getHandle(info.recentActions[0].action.workflow.workflowId).result()).length, 2);
  const listed = [];
  for await (const { scheduleId } of client.schedule.list()) listed.push(scheduleId);
  assert.deepEqual(listed, ['mondays']);
});

test('unknown workflows and namespaces', async () => {
  await assert.rejects(client.workflow.getHandle('missing').describe(), { name: 'WorkflowNotFoundError' });
  const elsewhere = new Client({ connection: client.connection, namespace: 'missing' });
  await assert.rejects(elsewhere.workflow.start('collect', { taskQueue, workflowId: 'any' }), { name: 'NamespaceNotFoundError' });
});

test('every history replays', async () => {
  const histories = await Promise.all(started.map(async (handle) => ({ workflowId: handle.workflowId, history: await handle.fetchHistory() })));
  const errors = [];
  for await (const result of Worker.runReplayHistories({ workflowBundle }, histories)) errors.push(result.error);
  assert.deepEqual(errors, started.map(() => undefined));
  assert.equal(errors.length, 12);
});
