import { parseArgs } from 'node:util';
import { bowtieSuite } from './suites/bowtie';
import { buildSuite } from './suites/build';
import { cappedSuite, coldSuite } from './suites/cold';
import { countSuite } from './suites/count';
import { documentsSuite } from './suites/documents';
import { grepSuite } from './suites/grep';
import { instructionsSuite } from './suites/instructions';
import { linuxBuildSuite, linuxSuite } from './suites/linux';
import { locateSuite } from './suites/locate';
import { matchingSuite, regexSuite } from './suites/matching';
import { overlapSuite } from './suites/overlap';
import { partsSuite } from './suites/parts';
import { readSuite } from './suites/read';
import { releaseCountSuite, releaseLocateSuite, releaseRrrSuite, releaseSuite } from './suites/release';
import { rrrSuite } from './suites/rrr';
import { shapesSuite } from './suites/shapes';
import { threadsSuite } from './suites/threads';
import { reportFailure, SESSION_HELP, SESSION_OPTIONS, Session } from './support/session';

const SUITES = new Map([
  ['count', countSuite],
  ['build', buildSuite],
  ['locate', locateSuite],
  ['rrr', rrrSuite],
  ['shapes', shapesSuite],
  ['linux', linuxSuite],
  ['linux-build', linuxBuildSuite],
  ['parts', partsSuite],
  ['threads', threadsSuite],
  ['matching', matchingSuite],
  ['regex', regexSuite],
  ['grep', grepSuite],
  ['bowtie', bowtieSuite],
  ['documents', documentsSuite],
  ['release', releaseSuite],
  ['release-count', releaseCountSuite],
  ['release-locate', releaseLocateSuite],
  ['release-rrr', releaseRrrSuite],
  ['read', readSuite],
  ['overlap', overlapSuite],
  ['instructions', instructionsSuite],
  ['cold', coldSuite],
  ['capped', cappedSuite],
]);
const DEFAULT_SUITES = ['count', 'build', 'locate'];

const HELP = `Usage: npm run bench -- [SUITE...] [OPTIONS]

Times the built package beside sdsl-lite, libdivsufsort and the release, and prints Markdown. Needs Linux.

Suites (default: ${DEFAULT_SUITES.join(' ')}), and the corpora that they take unless told:
  count   size and counting speed                                     english, dna, xml, sources
  build   suffix sorting and a whole build                            english, dna, xml, sources
  locate  locate, extract and the size with samples                   sources
  rrr     the smallest variant                                        english, dna, xml, sources
  shapes  other patterns, kernels, sizes and texts; memory speed      sources
  linux   linux-build, and then the peers on the same text            linux
  documents merge against a build; a name among 10 million            english, dna, sources
  parts   8 parts by one job and by two; queries; 1,000 parts         the Linux tree
  threads locateAsync and searchAsync on two threads                  english, dna, xml, sources
  regex   count of regular expressions, beside ripgrep                linux
  grep    grep and findDocuments, beside ripgrep                      the Linux tree
  bowtie  reads with mismatches, beside bowtie and seqkit             dna

Against the release, which is built from git history when first needed:
  release       release-count, release-locate and release-rrr         english, dna, xml, sources
  matching      nextBytes; and ignoreCase against exact               english, sources
  linux-build   a large build, direct and within 2 GiB                linux
  read          readDocuments on JSONL, gzip, FASTQ and small files   english
  overlap       overlap beside sharedSpans, and continuations         english
  instructions  for each pattern byte, by valgrind                    english, dna, xml, sources
  cold          bytes read and time with nothing cached               linux
  capped        the same with a quarter of the index's size in memory linux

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
