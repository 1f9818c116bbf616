import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { note, run } from './processes';
import type { Workspace } from './workspace';

const SOURCES = join(__dirname, '../peers');
const FLAGS = ['-std=c++20', '-O3', '-march=native', '-DNDEBUG'];
const DIVSUFSORT = ['-ldivsufsort', '-ldivsufsort64'];

const PROGRAMS = {
  sdsl: { libraries: ['-lsdsl', ...DIVSUFSORT], packages: 'g++ libsdsl-dev libdivsufsort-dev' },
  divsufsort: { libraries: DIVSUFSORT, packages: 'g++ libdivsufsort-dev' },
  'memory-probe': { libraries: [], packages: 'g++' },
};

/** The path of one of the programs in bench/peers, compiled for this machine when first needed. */
export async function compiled(workspace: Workspace, name: keyof typeof PROGRAMS): Promise<string> {
  const { libraries, packages } = PROGRAMS[name];
  // CXX may hold several words, as in `ccache g++`.
  const [compiler, ...leading] = (process.env.CXX || 'c++').trim().split(/\s+/);
  const source = join(SOURCES, `${name}.cpp`);
  const version = createHash('sha256')
    .update(readFileSync(source))
    .update(readFileSync(join(SOURCES, 'common.hpp')))
    .update([compiler, ...leading, ...FLAGS, cpus()[0]?.model].join(' '))
    .digest('hex');
  const program = join(workspace.folder('bin'), `${name}-${version.slice(0, 12)}`);
  if (existsSync(program)) return program;

  note(`Compiling ${name}.cpp`);
  await workspace.withScratch(async (scratch) => {
    const output = join(scratch, name);
    await run(compiler, [...leading, ...FLAGS, source, '-o', output, ...libraries]).catch((error: Error) => {
      const advice = `Cannot compile ${name}.cpp. On Debian or Ubuntu: apt-get install ${packages}`;
      throw new Error(`${advice}\n${error.message}`);
    });
    renameSync(output, program);
  });
  return program;
}
