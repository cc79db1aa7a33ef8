// The workload as a Restate service and its client. The server is on its default ports.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { activities, runPhases } from './closed-loop.js';

// The SDK expects Node 22, and lacks only this on Node 20.
Promise.withResolvers ??= () => {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
};
const sdk = await import('@restatedev/restate-sdk');

const steps = sdk.workflow({
  name: 'steps',
  handlers: {
    run: async (context, count) => {
      let n = 0;
      for (let i = 0; i < count; i++) n = await context.run('step', () => n + 1);
      return n;
    },
  },
});
const service = http2.createServer(sdk.createEndpointHandler({ services: [steps] })).listen(0, '127.0.0.1');
await once(service, 'listening');

const agent = new http.Agent({ keepAlive: true });
const headers = { 'content-type': 'application/json' };
const post = (port, path, body) => new Promise((resolve, reject) => {
  http.request({ host: '127.0.0.1', port, path, agent, method: 'POST', headers }, (response) => {
    let text = '';
    response.on('data', (data) => (text += data));
    response.on('end', () => (response.statusCode < 300 ? resolve(JSON.parse(text)) : reject(new Error(text))));
  }).on('error', reject).end(JSON.stringify(body));
});
const [ingressPort, adminPort] = [8080, 9070];
const execute = () => post(ingressPort, `/steps/${randomUUID()}/run`, activities);

// The server may still be starting.
for (let tries = 0; ; tries++) {
  try {
    await post(adminPort, '/deployments', { uri: `http://127.0.0.1:${service.address().port}` });
    await execute();
    break;
  } catch (error) {
    if (tries > 120) throw error;
    await sleep(250);
  }
}
await runPhases(execute);
