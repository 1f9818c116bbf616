import { lookup } from 'node:dns/promises';
import { BlockList, isIPv6 } from 'node:net';
import { type FmIndex, filesOf } from '../fm-index';
import { type AppOptions, createApp } from './app';
import { Listener } from './listener';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8, 'ipv4');
LOOPBACK.addAddress('::1', 'ipv6');

export interface ServiceOptions extends Pick<AppOptions, 'token' | 'limits' | 'threads'> {
  /** How to open each index, at the start and at each reload. */
  sources: ReadonlyMap<string, () => Promise<FmIndex>>;
  host: string;
  port: number;
  /** Names to answer to besides the server's own. */
  extraHosts: readonly string[];
  log: (line: string) => void;
}

function inUrl(host: string): string {
  return isIPv6(host) ? new URL(`http://[${host.replace(/%.*/, '')}]`).hostname : host;
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `--host` as an address, and the Host headers to accept there (undefined for any). */
export async function resolveHost(host: string, extraHosts: readonly string[]) {
  const { address, family } = await lookup(host);
  const loopback = LOOPBACK.check(address, family === 6 ? 'ipv6' : 'ipv4');
  const ownNames = ['localhost', '127.0.0.1', '[::1]', inUrl(host), inUrl(address)];
  const allowedHosts = loopback || extraHosts.length > 0 ? [...ownNames, ...extraHosts] : undefined;
  return { address, loopback, allowedHosts };
}

/** The app as a server of its own: it owns the indexes and the socket. */
export class Service {
  private readonly indexes = new Map<string, FmIndex>();
  private listener: Listener | undefined;
  /** Reloads run one at a time, so the files that were read last are the ones that stay. */
  private reloads = Promise.resolve();
  private reloadWaiting = false;
  private readonly stopping = new AbortController();

  constructor(private readonly options: ServiceOptions) {}

  /** Resolves to the URL. */
  async start(): Promise<string> {
    const { sources, host, port, extraHosts, token, limits, threads, log } = this.options;
    const { address, loopback, allowedHosts } = await resolveHost(host, extraHosts);
    const onError = (error: unknown) => log(`error: ${messageOf(error)}`);
    try {
      for (const [name, open] of sources) this.indexes.set(name, await open());
      const app = createApp({ indexes: this.indexes, token, allowedHosts, limits, threads, onError });
      this.listener = new Listener(app);
      if (!loopback && token === undefined) {
        log(`warning: anyone who can reach ${address} can read the indexed text; set BLOCKFM_TOKEN`);
      }
      return `http://${inUrl(address)}:${await this.listener.listen(address, port, onError)}`;
    } catch (error) {
      this.closeIndexes();
      throw error;
    }
  }

  /** Opens every source again. An index that cannot be opened and verified leaves the old one in place. */
  reload(): void {
    if (this.reloadWaiting) return;
    this.reloadWaiting = true;
    this.reloads = this.reloads.then(async () => {
      this.reloadWaiting = false;
      for (const [name, open] of this.options.sources)
        if (!this.stopping.signal.aborted) await this.replace(name, open);
    });
  }

  /** Answers the requests in flight, unless `cutOff` is called first. Gives up a reload. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.listener?.stop();
    await this.reloads;
    this.closeIndexes();
  }

  /** Returns how many requests went unanswered. */
  cutOff(): number {
    return this.listener?.cutOff() ?? 0;
  }

  private async replace(name: string, open: () => Promise<FmIndex>): Promise<void> {
    let fresh: FmIndex | undefined;
    try {
      fresh = await open();
      // Opening checks only the header. Damage further in must show now, while the old index is still here.
      await filesOf(fresh).verify(this.stopping.signal);
    } catch (error) {
      fresh?.close();
      if (this.stopping.signal.aborted) return;
      this.options.log(`kept the old index ${name}: ${messageOf(error)}`);
      return;
    }
    const old = this.indexes.get(name);
    this.indexes.set(name, fresh);
    // A request that is still reading its body already holds the old index.
    this.listener?.settled().then(() => old?.close());
    this.options.log(`reloaded ${name}`);
  }

  private closeIndexes(): void {
    for (const index of this.indexes.values()) index.close();
  }
}
