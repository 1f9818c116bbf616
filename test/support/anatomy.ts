// Takes an index file apart and seals it again, by the format's description and not by the library's code.

const HEADER_BYTES = 192;
const COUNTS_BYTES = 8 * 257;
const FIELDS =
  `fileBytes variant superblockShift blockShift sampleRate documents terminatorRow directoryOffset
  directoryChecksum treeBits rankCounters sampleBytes documentBytes`.split(/\s+/);
const SECTIONS = ['tree', 'shape', 'boundaries', 'samples', 'anchors', 'starts', 'labels', 'label index'];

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

/** The header, each parcel and the directory. A parcel has the place of its directory entry. */
export function partsOf(file) {
  const directory = numberAt(file, fieldOffset('directoryOffset'));
  const parts = [{ name: 'header', start: 0, end: HEADER_BYTES }];
  let entry = directory + COUNTS_BYTES;
  for (const [section, name] of SECTIONS.entries()) {
    for (let left = numberAt(file, 16 + 8 * (FIELDS.length + section)); left > 0; left--, entry += 16) {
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
  file.writeUInt32LE(crc32c(file.subarray(16, HEADER_BYTES)), 12);
  return file;
}
