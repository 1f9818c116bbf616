import { parseArgs } from 'node:util';
import { buildSuite } from './suites/build';
import { countSuite } from './suites/count';
import { linuxSuite } from './suites/linux';
import { locateSuite } from './suites/locate';
import { rrrSuite } from './suites/rrr';
import { shapesSuite } from './suites/shapes';
import { reportFailure, SESSION_HELP, SESSION_OPTIONS, Session } from './support/session';

const SUITES = new Map([
  ['count', countSuite],
  ['build', buildSuite],
  ['locate', locateSuite],
  ['rrr', rrrSuite],
  ['shapes', shapesSuite],
  ['linux', linuxSuite],
]);
const DEFAULT_SUITES = ['count', 'build', 'locate'];

const HELP = `Usage: npm run bench -- [SUITE...] [OPTIONS]

Times the built package beside sdsl-lite and libdivsufsort, and prints Markdown. Needs Linux.

Suites (default: ${DEFAULT_SUITES.join(' ')}), and the corpora that they take unless told:
  count   size and counting speed                                     english, dna, xml, sources
  build   suffix sorting and a whole build                            english, dna, xml, sources
  locate  locate, extract and the size with samples                   sources
  rrr     the smallest variant                                        english, dna, xml, sources
  shapes  other patterns, kernels, sizes and texts; memory speed      sources
  linux   a large build, direct and within 2 GiB                      linux

Options:
${SESSION_HELP}`;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: SESSION_OPTIONS, allowPositionals: true });
  if (values.help) return console.log(HELP);
  const suites = (positionals.length > 0 ? positionals : DEFAULT_SUITES).map((name) => {
    const suite = SUITES.get(name);
    if (!suite) throw new Error(`A suite is one of ${[...SUITES.keys()].join(', ')}, but got ${name}`);
    return suite;
  });
  await Session.run(values, async (session) => {
    for (const suite of suites) await suite(session);
  });
}

main().catch(reportFailure);
