const { Client, Connection } = require('@temporalio/client');
const { DefaultLogger, NativeConnection, Runtime, Worker, bundleWorkflowCode } = require('@temporalio/worker');

// Runs a worker for workflows.ts against the server that the command line names.
exports.startWorker = async (options) => {
  const address = process.argv[2];
  const logger = new DefaultLogger('ERROR');
  Runtime.install({ logger });
  const workflowBundle = await bundleWorkflowCode({ workflowsPath: require.resolve('./workflows.ts'), logger });
  const connection = await NativeConnection.connect({ address });
  const client = new Client({ connection: await Connection.connect({ address }) });
  const worker = await Worker.create({ connection, workflowBundle, ...options });
  const running = worker.run();

  async function stop() {
    worker.shutdown();
    await running;
    await connection.close();
    await client.connection.close();
  }

  return { client, workflowBundle, stop };
};
