// Reads what a binary is and needs from the file itself, since a wrong compiler goes unnoticed by prebuildify.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Target } from './targets';

/** The newest version that a glibc binary may need of each library: what Node 20's own systems have. */
const FLOORS: Record<string, string> = { GLIBC: '2.28', GCC: '7.0.0' };
const ALLOWED_LIBRARY = /^(lib(c|m|gcc_s|pthread)\.|ld-(linux|musl))/;

const ELF_MACHINES: Record<number, string> = { 62: 'x64', 183: 'arm64' };
const MACH_O_MACHINES: Record<number, string> = { 16777223: 'x64', 16777228: 'arm64' };
const PE_MACHINES: Record<number, string> = { 34404: 'x64', 43620: 'arm64' };

/** Such as `linux-x64`, from the header of an ELF, Mach-O or PE file. */
export function platformOf(bytes: Buffer): string {
  if (bytes.toString('latin1', 0, 4) === '\x7fELF')
    return `linux-${ELF_MACHINES[bytes.readUInt16LE(18)] ?? 'unknown'}`;
  if (bytes.toString('hex', 0, 4) === 'cffaedfe')
    return `darwin-${MACH_O_MACHINES[bytes.readUInt32LE(4)] ?? 'unknown'}`;
  if (bytes.toString('latin1', 0, 2) === 'MZ')
    return `win32-${PE_MACHINES[bytes.readUInt16LE(bytes.readUInt32LE(60) + 4)] ?? 'unknown'}`;
  return 'unknown';
}

const compareVersions = new Intl.Collator('en', { numeric: true }).compare;

/** Takes the output of `readelf --wide --dynamic --dyn-syms --version-info`, and lists what is too new. */
export function excessNeeds(report: string): string[] {
  const libraries = [...report.matchAll(/\(NEEDED\).*\[(.+)\]/g)].map(([, library]) => library);
  const tooNew = versionsIn(report).filter((name) => {
    const [, family, version] = /^([A-Z]+)_([\d.]+)$/.exec(name) ?? [];
    return !(family in FLOORS) || compareVersions(version, FLOORS[family]) > 0;
  });
  const symbols = report.match(/\S+@\S+/g) ?? [];
  return [
    ...libraries.filter((library) => !ALLOWED_LIBRARY.test(library)),
    ...tooNew.flatMap((name) => {
      const users = symbols.filter((symbol) => symbol.endsWith(`@${name}`));
      return users.length > 0 ? users : [name];
    }),
  ];
}

function versionsIn(report: string): string[] {
  const names = [...report.matchAll(/Name: (\S+)\s+Flags:/g)].map(([, name]) => name);
  return [...new Set(names)].sort(compareVersions);
}

/** Throws unless the binary suits the target. Returns a line that describes it. */
export function checkBinary(path: string, target: Target): string {
  const bytes = readFileSync(path);
  const wanted = `${target.platform}-${target.arch}`;
  const found = platformOf(bytes);
  if (found !== wanted) throw new Error(`the binary for ${wanted} was compiled for ${found}`);
  const summary = `${found}, ${Math.round(bytes.length / 1024)} KiB`;
  if (!target.libc) return summary;

  const report = execFileSync('readelf', ['--wide', '--dynamic', '--dyn-syms', '--version-info', path], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });
  const libc = report.includes('[libc.so.6]') ? 'glibc' : 'musl';
  if (libc !== target.libc) throw new Error(`the binary for ${target.libc} was linked against ${libc}`);
  const excess = excessNeeds(report);
  if (excess.length > 0) {
    throw new Error(
      `the binary for ${wanted} must load on glibc ${FLOORS.GLIBC} with no libstdc++, ` +
        `but needs ${excess.join(', ')}. See native/platform/old_glibc.cpp.`,
    );
  }
  const newest = versionsIn(report).findLast((name) => name.startsWith('GLIBC_'));
  return `${summary}, needs ${libc === 'glibc' ? newest : libc} and no libstdc++`;
}
