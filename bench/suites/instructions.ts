import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Probe } from '../probe/probe';
import { type Corpus, PAPER_CORPORA } from '../support/corpora';
import { checkAgreement } from '../support/measure';
import { PATTERN_BYTES } from '../support/patterns';
import { RELEASE_NAME } from '../support/release';
import { figure, heading, paragraph, printByCorpus } from '../support/report';
import { measureEach, type Session } from '../support/session';
import type { Side } from '../support/sides';

/** Enough that Node's own start, which varies by a few million instructions, is lost in the difference. */
const PATTERNS = 100_000;

async function measure(session: Session, corpus: Corpus) {
  const sides = await session.sides(corpus, { countOnly: true });
  const probe = new Probe(session.scratch, corpus);
  const patterns = probe.drawPatterns(2 * PATTERNS);
  const record = join(session.scratch, 'cachegrind.out');
  const cachegrind = ['valgrind', '--tool=cachegrind', '--cache-sim=no', `--cachegrind-out-file=${record}`];
  const execute = async (side: Side, batches: number[]) => {
    // Or else V8's compiler and collector threads would add more to one run than to another.
    const outcome = await probe.run(side, { call: 'countMany', patterns, batches }, cachegrind, [
      '--predictable',
    ]);
    return { ...outcome, instructions: Number(/^summary: (\d+)/m.exec(readFileSync(record, 'utf8'))?.[1]) };
  };
  const secondBatch = async (side: Side) => {
    const warmUp = await execute(side, [PATTERNS]);
    const both = await execute(side, [PATTERNS, PATTERNS]);
    return { ...both, perByte: (both.instructions - warmUp.instructions) / (PATTERNS * PATTERN_BYTES) };
  };
  const [release, current] = [await secondBatch(sides.release), await secondBatch(sides.current)];
  checkAgreement({ release: [release.total], current: [current.total] });
  return { release, current };
}

export async function instructionsSuite(session: Session): Promise<void> {
  if (spawnSync('valgrind', ['--version']).status !== 0) {
    return paragraph('Instructions were not counted: that needs valgrind (apt-get install valgrind).');
  }
  const results = await measureEach(await session.corpora(PAPER_CORPORA), (corpus) =>
    measure(session, corpus),
  );
  const [{ release, current }] = results;
  heading(
    'Instructions for each pattern byte',
    `\`countMany\` on a count-only index, by cachegrind: a process that counts two batches of ${figure(PATTERNS)} ` +
      `patterns of ${PATTERN_BYTES} bytes, less one that counts only the first, which warms the prefix table. ` +
      'valgrind runs no AVX-512.',
  );
  printByCorpus(results, [
    { label: `${RELEASE_NAME}, kernel \`${release.kernel}\``, value: (r) => r.release.perByte },
    { label: `Now, kernel \`${current.kernel}\``, value: (r) => r.current.perByte },
    { label: `Against ${RELEASE_NAME}`, value: (r) => r.current.perByte / r.release.perByte, ratio: true },
  ]);
}
