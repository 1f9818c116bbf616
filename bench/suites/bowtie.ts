// Reads and primers in a genome, beside bowtie and seqkit.
import { readFileSync } from 'node:fs';
import type { Hit } from '../../lib/index';
import { Aligners, fingerprint, type Site } from '../support/aligners';
import { checkAgreement, race, timedAsync } from '../support/measure';
import { PatternSource } from '../support/patterns';
import { figure, heading, paragraph, printTable, times } from '../support/report';
import type { Session } from '../support/session';

const READS = 5000;
const PRIMERS = 3;
const PRIMER_BYTES = 14;
const BASES = Buffer.from('ACGT');

const isPlain = (bases: Buffer): boolean => bases.every((base) => BASES.includes(base));

export async function bowtieSuite(session: Session): Promise<void> {
  const [corpus] = await session.corpora(['dna']);
  const source = new PatternSource(readFileSync(corpus.path));
  const aligners = await Aligners.prepare(session.workspace, corpus, session.scratch);
  using index = await session.open(corpus, {});

  const draw = (size: number, length: number, changes: number, letters = BASES) => {
    const accept = (read: Buffer): boolean => {
      if (!isPlain(read)) return false;
      for (let left = source.random(changes + 1); left > 0; left--)
        read[source.random(length)] = letters[source.random(letters.length)];
      return true;
    };
    return source.patterns({ size, length, accept });
  };
  // The peers have their own rules for an ambiguous base in the text.
  const plainOnly = (sites: Site[], length: number): Float64Array =>
    fingerprint(sites.filter(({ offset }) => isPlain(source.text.subarray(offset, offset + length))));
  const sitesOf = (lists: Hit[][]): Site[] =>
    lists.flatMap((hits, pattern) => hits.map(({ offset, strand }) => ({ pattern, offset, strand })));

  const rows = [];
  for (const length of [20, 100]) {
    for (const mismatches of [1, 2]) {
      const { ours, bowtie } = await race(session.rounds, () => draw(READS, length, mismatches), {
        async ours(reads) {
          const { seconds, values } = await timedAsync(() =>
            index.locateMany(reads.packed, { dna: true, mismatches, threads: 1 }),
          );
          return { seconds, values: plainOnly(sitesOf(values), length) };
        },
        async bowtie(reads) {
          const { seconds, sites } = await aligners.bowtie(reads.list(), mismatches);
          return { seconds, values: fingerprint(sites) };
        },
      });
      rows.push([String(length), String(mismatches), bowtie, ours, times(bowtie / ours)]);
    }
  }
  heading(
    '`locateMany` against bowtie',
    `${figure(READS)} new reads from ${corpus.name} in each round, each with up to K random changes; all hits on ` +
      'both strands, on one thread. bowtie runs with `-v K -a`, less the time that it takes to start and load. ' +
      'Times are microseconds for each read.',
  );
  printTable(['Bases', 'K', 'bowtie', 'blockfm', 'Speed'], rows);

  let agreed = 0;
  for (const mismatches of [0, 1]) {
    const primers = draw(PRIMERS, PRIMER_BYTES, 4 * (1 - mismatches), Buffer.from('RYSWKMBDHVN')).list();
    const ours = plainOnly(sitesOf(await index.locateMany(primers, { dna: true, mismatches })), PRIMER_BYTES);
    checkAgreement({ ours, seqkit: plainOnly(await aligners.seqkit(primers, mismatches), PRIMER_BYTES) });
    agreed += ours.length;
  }
  paragraph(`\`seqkit locate\` gives the same ${agreed} sites for primers with IUPAC codes or a mismatch.`);
}
