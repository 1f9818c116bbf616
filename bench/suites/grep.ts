// `grep` and `findDocuments` on the Linux tree, beside ripgrep.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { FmIndex } from '../../lib/index';
import { linuxTree } from '../support/corpora';
import { COMMAND, library } from '../support/library';
import { median, race, timed, timedAsync } from '../support/measure';
import { note } from '../support/processes';
import { heading, paragraph, printTable, times } from '../support/report';
import type { Session } from '../support/session';

/** The arguments of both commands, with the pattern last. The first few are timed too. */
const TIMED = [
  ['pm_runtime_barrier'],
  ['\\d{3}-\\d{3}-\\d{4}'],
  ['-i', 'pm_resume'],
  ['kvm_mmu_[a-z_]+page\\('],
  ['\\w+_trylock\\('],
  ['[A-Z]+_RESUME'],
  ['spin_lock_irqsave'],
];
const COMPARED = [
  ...TIMED,
  ['-F', 'sizeof(*p)'],
  ['-w', 'kfree_rcu'],
  ['-i', 'linus torvalds'],
  ['^#include <linux/rbtree\\.h>$'],
  ['TODO.*(fix|remove)'],
  ['\\bgoto (out|err)_unlock;'],
  ['0x[0-9a-f]{16}ULL'],
  ['[a-z]+@kernel\\.org'],
  ['Müller|Jürgen'],
  ['-i', 'ÉRIC'],
  ['内核\\p{Script=Han}{6}'],
  ['^static (inline )?bool \\w+_empty\\(.*\\)$'],
  ['-C', '2', 'rcu_barrier_tasks'],
  ['-g', '*.rst', 'spinlock'],
  ['-l', 'io_uring'],
  ['-c', 'EXPORT_SYMBOL_NS'],
  ['no such text anywhere'],
];
const RARE_WORDS = ['xyzzy', 'pm_runtime_barrier', 'Torvalds'];

function linesOf(program: string, args: readonly string[], cwd?: string): string[] {
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'latin1',
    maxBuffer: 2 ** 30,
  });
  if (status !== 0 && status !== 1) throw new Error(`${program} ${args.join(' ')} failed\n${stderr}`);
  return stdout.split('\n').slice(0, -1);
}

async function countLines(index: FmIndex, args: readonly string[]): Promise<number> {
  let lines = 0;
  for await (const _ of index.grep(new RegExp(args[args.length - 1], args.includes('-i') ? 'isu' : 'su')))
    lines++;
  return lines;
}

export async function grepSuite(session: Session): Promise<void> {
  const tree = await linuxTree(session.workspace);
  const path = join(session.scratch, 'tree.fmi');
  note('Indexing the Linux tree');
  const { FmIndex, readDocuments } = library();
  using index = await FmIndex.build(readDocuments(`${tree}/`, { format: 'text' }), { path });
  const command = (args: readonly string[]) => linesOf(process.execPath, [COMMAND, 'grep', path, ...args]);
  const ripgrep = (args: readonly string[]) => linesOf('rg', ['-uuu', '-n', ...args, `${tree}/`]);

  // ripgrep takes the files in any order.
  for (const args of COMPARED) {
    const [ours, theirs] = [command(args).sort(), ripgrep(args).sort()];
    const at = Array.from({ length: ours.length + 1 }, (_, i) => i).find((i) => ours[i] !== theirs[i]);
    if (at !== undefined)
      throw new Error(`For ${args.join(' ')}, we give ${ours[at]}, but ripgrep ${theirs[at]}`);
  }

  const rows = [];
  for (const args of TIMED) {
    const { open, whole, peer } = await race(session.rounds, () => ({ size: 1000 }), {
      open: () => timedAsync(async () => [await countLines(index, args)]),
      whole: () => timed(() => [command(args).length]),
      peer: () => timed(() => [ripgrep(args).length]),
    });
    const lines = (await countLines(index, args)).toLocaleString('en-US');
    rows.push([`\`${args.join(' ')}\``, lines, peer, open, times(peer / open), whole, times(peer / whole)]);
  }
  heading(
    '`grep` against ripgrep',
    'The Linux tree as a folder, and `rg -uuu -n`, both cached and on every core. Milliseconds. ' +
      `The two commands print the same lines for all ${COMPARED.length} queries that are compared.`,
  );
  printTable(['Query', 'Lines', 'ripgrep', 'Open index', 'Speed', 'Command', 'Speed'], rows);

  const found = [];
  for (const word of RARE_WORDS) {
    const answers = [];
    for (let round = 0; round < session.rounds; round++)
      answers.push(await timedAsync(() => index.findDocuments({ all: [word, 'e'] })));
    const milliseconds = Math.round(1000 * median(answers.map(({ seconds }) => seconds)));
    found.push(`${milliseconds} ms with \`${word}\` (${answers[0].values.total} documents)`);
  }
  paragraph(`\`findDocuments\` of a word and \`e\` takes ${found.join(', ')}.`);
}
