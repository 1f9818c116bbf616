// Times /health from a process of its own, so that a pause of the load's client is not blamed on the server.
// Each message from the parent is answered: 'start' with nothing, 'stop' with the milliseconds of each probe.
import { Agent, get } from 'node:http';

const INTERVAL_MS = 10;
const TIMEOUT_MS = 30_000;

const url = `http://127.0.0.1:${process.argv[2]}/health`;
const agent = new Agent({ keepAlive: true });
const probes: Promise<number>[] = [];
let timer: NodeJS.Timeout | undefined;

/** Infinity if it fails. */
function probe(): Promise<number> {
  const start = performance.now();
  return new Promise((resolve) => {
    const request = get(url, { agent, timeout: TIMEOUT_MS }, (response) => {
      const ok = () => response.complete && response.statusCode === 200;
      response.resume().on('close', () => resolve(ok() ? performance.now() - start : Infinity));
    });
    request.on('timeout', () => request.destroy()).on('error', () => resolve(Infinity));
  });
}

process.on('message', async (message) => {
  clearInterval(timer);
  // On a timer, not one after another: a stall must weigh as much as it lasts.
  if (message === 'start') timer = setInterval(() => probes.push(probe()), INTERVAL_MS);
  process.send?.(await Promise.all(probes.splice(0)));
});
process.on('disconnect', () => process.exit());
