import { type ChildProcess, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { CURRENT } from '../support/library';

const ANSWER_TIMEOUT_MS = 30_000;

/** `blockfm serve` in a process of its own on loopback, and a client that costs little. */
export class ServerProcess {
  private readonly agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly port: number,
    private readonly prober: ChildProcess,
  ) {}

  /** The index must be named `corpus`. */
  static async with<T>(
    args: string[],
    work: (server: ServerProcess) => Promise<T>,
    from = CURRENT,
  ): Promise<T> {
    const child = spawn(process.execPath, [from.command, 'serve', '--port', '0', ...args], {
      stdio: ['ignore', 'pipe', 'pipe'],
      env: { ...process.env, BLOCKFM_TOKEN: undefined },
    });
    let log = '';
    child.stderr.on('data', (chunk) => {
      log += chunk;
    });
    const exited = once(child, 'close');
    let prober: ChildProcess | undefined;
    try {
      const [line] = await Promise.race([once(child.stdout, 'data'), exited]);
      const port = /127\.0\.0\.1:(\d+)/.exec(String(line))?.[1];
      if (port === undefined) throw new Error('The server did not start');
      prober = fork(join(__dirname, 'health-probe.ts'), [port], { serialization: 'advanced' });
      return await work(new ServerProcess(Number(port), prober));
    } finally {
      prober?.kill();
      child.kill('SIGKILL');
      await exited;
      process.stderr.write(log);
    }
  }

  count(body: Buffer): Promise<Buffer> {
    return this.send('/v1/indexes/corpus/count', body);
  }

  async residentBytes(): Promise<number> {
    const metrics = await this.send('/metrics');
    return Number(/^process_resident_memory_bytes (\d+)$/m.exec(metrics.toString())?.[1]);
  }

  /** Runs `load`, and meanwhile adds the milliseconds that `/health` takes to `latencies`. */
  async probingHealth<T>(latencies: number[], load: () => Promise<T>): Promise<T> {
    await this.tellProber('start');
    try {
      return await load();
    } finally {
      for (const latency of await this.tellProber('stop')) latencies.push(latency);
    }
  }

  private async tellProber(message: 'start' | 'stop'): Promise<number[]> {
    this.prober.send(message);
    return (await once(this.prober, 'message', { signal: AbortSignal.timeout(2 * ANSWER_TIMEOUT_MS) }))[0];
  }

  /** Rejects unless the status is 200. */
  private send(path: string, body?: Buffer): Promise<Buffer> {
    const { agent, port } = this;
    const method = body ? 'POST' : 'GET';
    const headers = body && { 'content-type': 'application/json' };
    return new Promise((resolve, reject) => {
      const options = { host: '127.0.0.1', port, path, method, headers, agent, timeout: ANSWER_TIMEOUT_MS };
      const outgoing = request(options, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
        response.on('end', () => {
          const answer = Buffer.concat(chunks);
          if (response.statusCode === 200) resolve(answer);
          else reject(new Error(`${path} answered ${response.statusCode}: ${answer}`));
        });
      });
      outgoing.on('timeout', () => outgoing.destroy(new Error(`${path} did not answer`)));
      outgoing.on('error', reject).end(body);
    });
  }
}

export async function concurrently(connections: number, work: () => Promise<void>): Promise<void> {
  await Promise.all(Array.from({ length: connections }, work));
}
