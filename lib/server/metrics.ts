import type { FmIndex } from '../fm-index';
import type { IndexStats } from '../types';
import type { WorkQueue } from './work-queue';

export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

const BUCKET_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, Infinity];

interface RouteRecord {
  byStatus: Map<number, number>;
  /** Requests that took at most each of BUCKET_SECONDS. */
  buckets: number[];
  seconds: number;
}

type Sample = [labels: Record<string, string | number>, value: number, suffix?: string];

/** The format has no escape for other control characters, so they are spelt out. */
function labelValue(text: string): string {
  return text
    .replace(
      /(?!\n)[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
      (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
    .replace(/["\\]/g, '\\$&')
    .replaceAll('\n', '\\n');
}

function family(name: string, type: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([labels, value, suffix = '']) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${labelValue(String(text))}"`);
    return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

function gauge(name: string, help: string, value: number): string {
  return family(name, 'gauge', help, [[{}, value]]);
}

function histogram(route: string, { buckets, seconds }: RouteRecord): Sample[] {
  const bounds = BUCKET_SECONDS.map((bound) => (bound === Infinity ? '+Inf' : bound));
  return [
    ...bounds.map((le, i): Sample => [{ route, le }, buckets[i], '_bucket']),
    [{ route }, seconds, '_sum'],
    [{ route }, buckets[buckets.length - 1], '_count'],
  ];
}

/** No label comes from a request, so clients cannot make the number of series grow. */
export class Metrics {
  private readonly routes = new Map<string, RouteRecord>();
  private readonly patterns = new Map<string, number>();

  countRequest(route: string, status: number, seconds: number): void {
    let record = this.routes.get(route);
    if (record === undefined) {
      record = { byStatus: new Map(), buckets: BUCKET_SECONDS.map(() => 0), seconds: 0 };
      this.routes.set(route, record);
    }
    record.byStatus.set(status, (record.byStatus.get(status) ?? 0) + 1);
    record.seconds += seconds;
    for (let i = 0; i < BUCKET_SECONDS.length; i++) if (seconds <= BUCKET_SECONDS[i]) record.buckets[i]++;
  }

  countPatterns(index: string, patterns: number): void {
    this.patterns.set(index, (this.patterns.get(index) ?? 0) + patterns);
  }

  /** The Prometheus text format. */
  render(indexes: ReadonlyMap<string, FmIndex>, queue: WorkQueue): string {
    const routes = [...this.routes];
    const requests = routes.flatMap(([route, { byStatus }]) =>
      [...byStatus].map(([status, count]): Sample => [{ route, status }, count]),
    );
    const durations = routes.flatMap(([route, record]) => histogram(route, record));
    const perIndex = (value: (stats: IndexStats, name: string) => number) =>
      [...indexes].map(([name, { stats }]): Sample => [{ index: name }, value(stats, name)]);
    const patterns = perIndex((_, name) => this.patterns.get(name) ?? 0);
    const documents = perIndex((stats) => stats.documents);
    const textBytes = perIndex((stats) => stats.textBytes);
    const indexBytes = perIndex((stats) => stats.indexBytes);
    return [
      family('blockfm_requests_total', 'counter', 'Requests ended; 499 means the client left.', requests),
      family('blockfm_request_duration_seconds', 'histogram', 'From headers to answer.', durations),
      family('blockfm_patterns_total', 'counter', 'Patterns counted.', patterns),
      gauge('blockfm_queued_requests', 'Queries being read, waiting or running.', queue.requests),
      gauge('blockfm_queued_bytes', 'Bytes held against the queuedBytes limit.', queue.bytes),
      family('blockfm_index_documents', 'gauge', 'Documents in the index.', documents),
      family('blockfm_index_text_bytes', 'gauge', 'Size of the indexed text.', textBytes),
      family('blockfm_index_bytes', 'gauge', 'Size of the index.', indexBytes),
      gauge('process_resident_memory_bytes', 'Resident size of the process.', process.memoryUsage.rss()),
    ].join('');
  }
}
