// Compiles the addon for platforms that cannot be run here. Unoptimised, which is quick and finds as much.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { newFolder, ROOT, run } from './workbench';

const BINDING = readFileSync(join(ROOT, 'binding.gyp'), 'utf8');
const SOURCES = BINDING.match(/(?<=")native\/\S+\.cpp(?=")/g) ?? [];
const NODE_HEADERS = join(
  process.env.npm_config_nodedir ?? dirname(dirname(process.execPath)),
  'include/node',
);

const FLAGS = [
  ...['-std=c++20', '-fno-rtti', '-Wall', '-Wextra', '-Wpedantic', '-Wno-unused-parameter', '-Werror'],
  ...['-Inative', '-isystem', 'node_modules/node-addon-api', '-isystem', NODE_HEADERS],
  ...(BINDING.match(/(?<=")(NAPI|NODE)_[\w=]+(?=")/g) ?? []).map((name) => `-D${name}`),
  '-DBUILDING_NODE_EXTENSION',
];

/** Returns the object files. */
async function compile(compiler: string, flags: string[], sources: string[]): Promise<string[]> {
  const folder = newFolder('objects');
  const objectOf = (source: string) => join(folder, `${source.replaceAll('/', '-')}.o`);
  const queue = [...sources];
  const failures: string[] = [];
  const work = async () => {
    for (let source = queue.shift(); source; source = queue.shift()) {
      const args = [...FLAGS, ...flags, '-c', source, '-o', objectOf(source)];
      await promisify(execFile)(compiler, args, { cwd: ROOT }).catch((error) => failures.push(error.message));
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  if (failures.length > 0) throw new Error(failures.join('\n'));
  return sources.map(objectOf);
}

/** Links a DLL too, in which only Node's own functions may be left for node.exe to supply. */
export async function compileForWindows(): Promise<void> {
  const compiler = 'x86_64-w64-mingw32-g++-posix';
  const objects = await compile(compiler, ['-DNOMINMAX', '-DWIN32_LEAN_AND_MEAN', '-Wa,-mbig-obj'], SOURCES);
  const folder = newFolder('windows');
  const undefinedSymbols = run(['x86_64-w64-mingw32-nm', '--undefined-only', ...objects], folder);
  const fromNode = new Set(undefinedSymbols.match(/(?<= U (__imp_)?)(napi|node_api|uv)_\w+/g));
  writeFileSync(join(folder, 'node.def'), ['NAME node.exe', 'EXPORTS', ...fromNode, ''].join('\n'));
  run(['x86_64-w64-mingw32-dlltool', '--input-def', 'node.def', '--output-lib', 'node.lib'], folder);
  run([compiler, '-shared', '-o', 'blockfm.node', ...objects, 'node.lib'], folder);
}

/** As near to macOS as Linux gets: clang, libc++ and Apple's integer types, then the arm64-only code. */
export async function compileWithClang(): Promise<void> {
  await compile('clang++', ['-stdlib=libc++', '-include', 'test/install/apple-integers.h'], SOURCES);
  const forArm64 = SOURCES.filter((source) =>
    readFileSync(join(ROOT, source), 'utf8').includes('BLOCKFM_ARM64'),
  );
  await compile('clang++', ['--target=aarch64-linux-gnu'], forArm64);
}
