import { ByteReader, type Pieces } from './byte-reader';
import { isShardName } from './formats';
import { gunzip } from './gzip';
import { cutData, inputError, WrongKind } from './problems';
import type { Warnings } from './warnings';
import { unzstd } from './zstd';

const MAGIC_BYTES = 10;
const MAX_LAYERS = 4;

// Matched against the first bytes in hexadecimal.
const GZIP = /^1f8b(08|$)/;
const ZSTD = /^(28b52ffd|5.2a4d18)/;
const UNREAD = [
  { kind: 'xz', magic: /^fd377a585a00/, unpack: 'xz -dc' },
  { kind: 'bzip2', magic: /^425a683[1-9](314159265359|177245385090)/, unpack: 'bzip2 -dc' },
  { kind: 'zip', magic: /^504b(0304|0506|0708)/, unpack: 'unzip' },
  { kind: 'lz4', magic: /^04224d18/, unpack: 'lz4 -dc' },
  { kind: '7z', magic: /^377abcaf271c/, unpack: '7z x' },
];

/** An archive that is cut inside its magic number can be known only by its name. */
function checkNotCutInMagic(hex: string, name: string): void {
  if (/\.gz$/i.test(name) && '1f8b'.startsWith(hex)) throw cutData(name, 'gzip');
  if (/\.zstd?$/i.test(name) && ['28b52ffd', '502a4d18'].some((magic) => magic.startsWith(hex))) {
    throw cutData(name, 'zstd');
  }
}

/** The content of a gzip or zstd stream, known by its first bytes. Other data passes through. */
export async function* decompress(
  pieces: Pieces,
  name: string,
  warnings: Warnings,
  layer = 0,
): AsyncGenerator<Buffer> {
  const reader = new ByteReader(pieces);
  try {
    const hex = (await reader.peek(MAGIC_BYTES, 0x0a)).toString('hex', 0, MAGIC_BYTES);
    const unread = UNREAD.find(({ magic }) => magic.test(hex));
    if (unread !== undefined) {
      const problem = `${unread.kind} data cannot be read, only gzip and zstd; unpack it first (${unread.unpack}), or index it unaltered with format bytes`;
      throw isShardName(name)
        ? inputError(name, problem)
        : new WrongKind(name, `${unread.kind} data`, problem);
    }
    const isGzip = GZIP.test(hex) || (hex.startsWith('1f8b') && /\.b?gz$/i.test(name));
    const unpack = isGzip ? gunzip : ZSTD.test(hex) ? unzstd : undefined;
    if (unpack === undefined) {
      if (layer === 0) checkNotCutInMagic(hex, name);
      yield* reader;
    } else if (layer === MAX_LAYERS) {
      throw inputError(name, `it is compressed more than ${MAX_LAYERS} times over; unpack it first`);
    } else {
      yield* decompress(unpack(reader, name, warnings), name, warnings, layer + 1);
    }
  } finally {
    await reader.close();
  }
}
