import * as workflow from '@temporalio/workflow';

interface Activities {
  greet(name: string): Promise<string>;
  resumeFromHeartbeat(): Promise<string>;
  refuse(): Promise<void>;
  waitForCancellation(): Promise<void>;
  leaveOpen(): Promise<string>;
  neverAnswer(): Promise<void>;
}

const retry = { initialInterval: '10ms' } as const;
const activities = workflow.proxyActivities<Activities>({ startToCloseTimeout: '1 minute', retry });

export async function greetTwice(name: string): Promise<string[]> {
  const local = workflow.proxyLocalActivities<Activities>({ startToCloseTimeout: '1 minute' });
  const first = await activities.greet(name);
  await workflow.sleep('20ms');
  return [first, await local.greet(name)];
}

export async function run(name: 'resumeFromHeartbeat' | 'refuse' | 'leaveOpen'): Promise<unknown> {
  return await activities[name]();
}

export async function timeOut(): Promise<void> {
  await workflow.proxyActivities<Activities>({ startToCloseTimeout: '100ms', retry: { ...retry, maximumAttempts: 2 } }).neverAnswer();
}

export async function waitForCancellation(): Promise<void> {
  await workflow
    .proxyActivities<Activities>({ startToCloseTimeout: '1 minute', cancellationType: 'WAIT_CANCELLATION_COMPLETED' })
    .waitForCancellation();
}

export async function collect(): Promise<string[]> {
  const items: string[] = [];
  workflow.setHandler(workflow.defineSignal<[string]>('add'), (item) => void items.push(item));
  workflow.setHandler(workflow.defineQuery('items'), () => items);
  await workflow.condition(() => items.includes('last'), '1 hour');
  return items;
}

export async function annotate(): Promise<boolean> {
  workflow.upsertMemo({ added: 2, removed: null });
  return workflow.patched('new-way');
}

export async function counter(start: number): Promise<number> {
  let count = start;
  let ending: string | undefined;
  const validator = (amount: number) => {
    if (amount < 0) throw new Error('negative');
  };
  workflow.setHandler(workflow.defineUpdate<number, [number]>('add'), (amount) => (count += amount), { validator });
  workflow.setHandler(workflow.defineSignal<[string]>('end'), (how) => void (ending = how));
  await workflow.condition(() => ending !== undefined);
  return ending === 'renew' ? await workflow.continueAsNew<typeof counter>(count) : count;
}

export async function parent(): Promise<number> {
  workflow.upsertSearchAttributes({ Customer: ['Clara'] });
  const child = await workflow.startChild(counter, { args: [7] });
  await child.signal('end', 'close');
  return await child.result();
}

export async function failOnce(): Promise<number> {
  if (workflow.workflowInfo().attempt === 1) throw workflow.ApplicationFailure.retryable('not yet');
  return workflow.workflowInfo().attempt;
}

// The policy crosses as JSON, in which an infinite number of attempts is null.
export async function runWithPolicy({ activity, retry }: { activity: string; retry?: workflow.RetryPolicy }): Promise<string> {
  workflow.setHandler(workflow.defineSignal<[workflow.RetryPolicy]>('mend'), (mended) => void (retry = mended));
  if (retry?.maximumAttempts === null) retry.maximumAttempts = Infinity;
  return await workflow.scheduleActivity<string>(activity, [], { startToCloseTimeout: '1 minute', retry });
}
