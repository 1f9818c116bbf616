import type { Command } from 'commander';
import { formatByteSize } from '../support/byte-size';
import type { IndexSizes, IndexStats } from '../types';
import { jsonOption, readingCommand, withIndex } from './arguments';
import { counted, escapeLine, print, printLines, toJson } from './output';

const PARTS: [keyof IndexSizes, string][] = [
  ['treeBits', 'tree bits'],
  ['rankCounters', 'rank counters'],
  ['blockHeaders', 'block headers'],
  ['samples', 'samples'],
  ['documents', 'documents'],
  ['other', 'other'],
];

function infoRows(stats: IndexStats): [string, string][] {
  const size = (bytes: number) => formatByteSize(bytes).padStart(10);
  const share = (bytes: number) => ((100 * bytes) / stats.indexBytes).toFixed(1).padStart(5);
  return [
    ['variant', stats.variant],
    ['format version', `${stats.formatVersion}`],
    ['files', `${stats.files}`],
    ['documents', stats.documents.toLocaleString('en-US')],
    ['sample rate', stats.countOnly ? 'none (count only)' : `${stats.sampleRate}`],
    ['kernel', stats.kernel],
    ['text', `${size(stats.textBytes)}  ${counted(stats.textBytes, 'byte')}`],
    ['index', `${size(stats.indexBytes)}  ${stats.bitsPerByte.toFixed(2)} bits a byte`],
    ...PARTS.map(([part, label]): [string, string] => [
      `  ${label}`,
      `${size(stats.sizes[part])}  ${share(stats.sizes[part])}%`,
    ]),
  ];
}

export function registerInfo(program: Command): void {
  readingCommand(program, 'info', 'show what an index holds, and where its bytes go')
    .addOption(jsonOption())
    .action((path: string, { json }: { json?: boolean }) =>
      withIndex(path, ({ stats }) =>
        json
          ? print(`${toJson(stats)}\n`)
          : printLines(infoRows(stats), ([label, value]) => label.padEnd(17) + value),
      ),
    );
}

export function registerVerify(program: Command): void {
  readingCommand(program, 'verify', 'check every byte of an index against its checksums')
    .addOption(jsonOption())
    .action((path: string, { json }: { json?: boolean }) =>
      withIndex(path, async (index) => {
        await index.verify();
        const { files, indexBytes } = index.stats;
        await print(json ? `${toJson({ ok: true, files, indexBytes })}\n` : `${escapeLine(path)}: ok\n`);
      }),
    );
}
