// Takes an index file apart and seals it again, by the format's description and not by the library's code.

const HEADER_BYTES = 192;
const COUNTS_BYTES = 8 * 257;
const FIELDS =
  `fileBytes variant superblockShift blockShift sampleRate documents terminatorRow directoryOffset
  directoryChecksum treeBits rankCounters sampleBytes documentBytes`.split(/\s+/);
const SECTIONS = [
  'tree',
  'shape',
  'boundaries',
  'samples',
  'anchors',
  'starts',
  'labels',
  'label index',
  'quad tree',
  'lines',
  'names',
];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

function crc32c(bytes) {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

const numberAt = (file, offset) => Number(file.readBigUInt64LE(offset));

export const fieldOffset = (name) => 16 + 8 * FIELDS.indexOf(name);

const versionOf = (file) => file.readUInt32LE(8);
const SECTIONS_OFFSET = 16 + 8 * FIELDS.length;

/** The type of each section and the number of its parcels. In format 2, also the place of its row in the table. */
export function sectionsOf(file) {
  if (versionOf(file) === 1) {
    return Array.from({ length: 8 }, (_, type) => ({
      type,
      parcels: numberAt(file, SECTIONS_OFFSET + 8 * type),
    }));
  }
  const count = numberAt(file, SECTIONS_OFFSET);
  return Array.from({ length: count }, (_, i) => {
    const listing = file.length - 16 * (count - i);
    return { type: file.readUInt32LE(listing), parcels: numberAt(file, listing + 8), listing };
  });
}

/** The header, each parcel and the directory. A parcel has the place of its directory entry. */
export function partsOf(file) {
  const directory = numberAt(file, fieldOffset('directoryOffset'));
  const parts = [{ name: 'header', start: 0, end: HEADER_BYTES }];
  let entry = directory + COUNTS_BYTES;
  for (const { type, parcels } of sectionsOf(file)) {
    const name = SECTIONS[type] ?? `type ${type}`;
    for (let left = parcels; left > 0; left--, entry += 16) {
      const start = numberAt(file, entry);
      parts.push({ name, start, end: start + file.readUInt32LE(entry + 8), entry });
    }
  }
  return [...parts, { name: 'directory', start: directory, end: file.length }];
}

/** Makes every checksum hold again. `parts` are those of the file before it was changed. */
export function seal(file, parts) {
  for (const { entry } of parts.slice(1, -1)) {
    const start = numberAt(file, entry);
    file.writeUInt32LE(crc32c(file.subarray(start, start + file.readUInt32LE(entry + 8))), entry + 12);
  }
  const directory = file.subarray(numberAt(file, fieldOffset('directoryOffset')));
  file.writeBigUInt64LE(BigInt(crc32c(directory)), fieldOffset('directoryChecksum'));
  file.writeUInt32LE(0, 12);
  file.writeUInt32LE(crc32c(file.subarray(versionOf(file) === 1 ? 16 : 0, HEADER_BYTES)), 12);
  return file;
}

/** A format 2 file with one more section, of a type above all of its own, as a later release might write. */
export function withSection(file, { type, flags, parcels }) {
  const directory = numberAt(file, fieldOffset('directoryOffset'));
  const sections = sectionsOf(file);
  const entries = Buffer.alloc(16 * parcels);
  for (let i = 0; i < parcels; i++) {
    entries.writeUInt32LE(directory + 64 * i, 16 * i);
    entries.writeUInt32LE(64, 16 * i + 8);
  }
  const grown = Buffer.concat([
    file.subarray(0, directory),
    Buffer.alloc(64 * parcels, 'new'),
    file.subarray(directory, sections[0].listing),
    entries,
    file.subarray(sections[0].listing),
    Buffer.from(Uint32Array.of(type, flags, parcels, 0).buffer),
  ]);
  grown.writeUInt32LE(grown.length, fieldOffset('fileBytes'));
  grown.writeUInt32LE(directory + 64 * parcels, fieldOffset('directoryOffset'));
  grown.writeUInt32LE(sections.length + 1, SECTIONS_OFFSET);
  return seal(grown, partsOf(grown));
}
