import { statSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import type { Command } from 'commander';
import { FmIndex } from '../fm-index';
import { checkHostName, checkToken } from '../server/guards';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../server/limits';
import type { Service } from '../server/service';
import { formatByteSize } from '../support/byte-size';
import { checkInteger, describe } from '../support/validate';
import { threadsOption, wholeNumber } from './arguments';
import { counted, tell } from './output';

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'];
const MOST_GRACE_SECONDS = 86_400;

const LIMIT_HELP: Record<keyof Limits, string> = {
  bodyBytes: 'body of a request',
  patterns: 'patterns in a count request',
  patternBytes: 'exact pattern or prefix, outside count',
  queryBytes: 'regular expression or inexact pattern',
  workBytes: 'bytes decoded for one of those in one file',
  querySeconds: 'running time of a costly query',
  hits: 'items in an answer',
  textBytes: 'texts in a request, or text and names in an answer',
  queuedRequests: 'queries under way',
  queuedBytes: 'bodies and text of the queries under way',
};

interface ServeFlags {
  port: number;
  host: string;
  allowHost?: string[];
  threads?: number;
  preload?: boolean;
  grace: number;
}

const log = (line: string) => tell(`blockfm: ${line}`);

export function registerServe(program: Command): void {
  const command = program
    .command('serve')
    .description('answer queries over HTTP, with a search page at /')
    .argument('<index...>', 'index files, or folders of .fmi files; each is named after its file')
    .option('--port <n>', 'port to listen on, or 0 for any free one', wholeNumber, 8080)
    .option('--host <host>', 'address to listen on', '127.0.0.1')
    .option('--allow-host <name>', 'another name to accept in the Host header (repeatable)', collectHost)
    .addOption(threadsOption())
    .option('--preload', 'copy the indexes into memory instead of mapping them')
    .option('--grace <seconds>', 'how long a stop waits for requests in flight', wholeNumber, 30)
    .addHelpText('after', '\nSet BLOCKFM_TOKEN to ask for a bearer token. SIGHUP opens the files again.');

  const limits: Partial<Limits> = {};
  for (const key of Object.keys(LIMIT_HELP) as (keyof Limits)[]) {
    const flag = `--max-${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    const isSize = key.endsWith('Bytes');
    const usual = isSize ? formatByteSize(DEFAULT_LIMITS[key]) : DEFAULT_LIMITS[key];
    command.option(`${flag} <${isSize ? 'size' : 'n'}>`, `${LIMIT_HELP[key]} (default: ${usual})`, (text) => {
      limits[key] = checkLimit(key, isSize ? text : wholeNumber(text), flag);
    });
  }
  command.action((paths: string[], flags: ServeFlags) => serve(paths, flags, limits));
}

function collectHost(name: string, earlier: string[] = []): string[] {
  return [...earlier, checkHostName('--allow-host', name)];
}

/** A folder keeps its whole name: the `.v2` of `shards.v2` is no extension. */
function indexName(path: string): string {
  const { base, name, ext } = parse(resolve(path));
  return ext !== '.fmi' && statSync(path).isDirectory() ? base : name;
}

function sourcesOf(paths: string[], preload: boolean | undefined): Map<string, () => Promise<FmIndex>> {
  const names = paths.map(indexName);
  names.forEach((name, i) => {
    const first = names.indexOf(name);
    if (first < i)
      throw new RangeError(`${paths[first]} and ${paths[i]} would both be named ${describe(name)}`);
  });
  return new Map(paths.map((path, i) => [names[i], () => FmIndex.open(path, { preload })]));
}

async function serve(paths: string[], flags: ServeFlags, limits: Partial<Limits>): Promise<void> {
  // To Node an empty host means every interface.
  if (flags.host === '') throw new RangeError('--host must not be empty');
  const grace = checkInteger('--grace', flags.grace, 0, MOST_GRACE_SECONDS);
  const token = process.env.BLOCKFM_TOKEN;
  // Only this command pays for loading Hono.
  const { Service } = require('../server/service') as typeof import('../server/service');
  const service = new Service({
    sources: sourcesOf(paths, flags.preload),
    host: flags.host,
    port: checkInteger('--port', flags.port, 0, 65535),
    extraHosts: flags.allowHost ?? [],
    token: token === undefined ? undefined : checkToken('BLOCKFM_TOKEN', token),
    threads: flags.threads,
    limits,
    log,
  });

  const started = service.start();
  // Left unhandled while large files open, SIGHUP would end the process.
  process.on('SIGHUP', () => Promise.allSettled([started]).then(() => service.reload()));
  const url = await started;
  // Whoever reads the URL may send a signal at once, so the handlers come first.
  const stopped = runUntilStopped(service, grace);
  process.stdout.write(`Listening on ${url}\n`);
  await stopped;
}

/** Rejects if the stop had to cut requests off. */
function runUntilStopped(service: Service, graceSeconds: number): Promise<void> {
  return new Promise((resolve, reject) => {
    let stopping = false;
    const cutOff = () => {
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
      const unanswered = service.cutOff();
      if (unanswered > 0) reject(new Error(`cut off ${counted(unanswered, 'request')}`));
    };
    const onSignal = () => {
      if (stopping) return cutOff();
      stopping = true;
      service.stop().then(resolve, reject);
      setTimeout(cutOff, 1000 * graceSeconds).unref();
      log('stopping after the requests in flight');
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}
