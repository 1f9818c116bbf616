import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { readDocuments } from '../../lib/input/read-documents';
import { scratchFolder } from './scratch';

export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export async function bytesOf(text) {
  return typeof text === 'string' || text instanceof Uint8Array
    ? Buffer.from(text)
    : Buffer.concat(await collect(text));
}

/** Documents with each text as a Buffer, read as a build reads them, and the warnings. */
export async function readAll(paths, options = {}) {
  const documents = [];
  const warnings = [];
  for await (const document of readDocuments(paths, {
    ...options,
    onWarning: (message) => warnings.push(message),
  })) {
    documents.push({ ...document, text: await bytesOf(document.text) });
  }
  return { documents, warnings, texts: documents.map(({ text }) => text.toString()) };
}

/** `bytes` in pieces of the given sizes, which repeat. */
export function inPieces(bytes, sizes) {
  const pieces = [];
  for (let start = 0; start < bytes.length; start += pieces.at(-1).length) {
    pieces.push(bytes.subarray(start, start + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

export const pieceSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 });
